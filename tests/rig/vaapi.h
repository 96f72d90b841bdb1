/* What the stand-in VA-API driver asks of its decoder. */
#include <libavcodec/avcodec.h>
#include <stdbool.h>
#include <va/va.h>

struct decoder;

struct decoder *decoder_open(enum AVCodecID codec);
void decoder_close(struct decoder *decoder);

/* Takes one buffer of vaRenderPicture. */
VAStatus decoder_render(struct decoder *decoder, VABufferType type, const void *data, size_t size);

/* Decodes the frame or field that was rendered, and gives `frame` the result, which a second field shares. */
VAStatus decoder_finish(struct decoder *decoder, AVFrame *frame);
