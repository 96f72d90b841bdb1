/* The firmware behind vpu.c: decodes each stream with libavcodec, on a thread of its own. */
#include <fcntl.h>
#include <libavcodec/avcodec.h>
#include <linux/videodev2.h>
#include <malloc.h>
#include <pthread.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "vpu.h"

#define MAX_HELD_FRAMES 64

struct stream {
	int fd, held_count;
	struct vpu_stream setup;
	AVFrame *held[MAX_HELD_FRAMES];
};

static int put_oldest(struct stream *stream, int is_last)
{
	AVFrame *frame = stream->held[0];
	struct vpu_picture picture = {
		.planes = { frame->data[0], frame->data[1], frame->data[2] },
		.strides = { frame->linesize[0], frame->linesize[1], frame->linesize[2] },
		.width = frame->width,
		.height = frame->height,
		.field = !frame->interlaced_frame ? V4L2_FIELD_NONE :
			 frame->top_field_first ? V4L2_FIELD_INTERLACED_TB : V4L2_FIELD_INTERLACED_BT,
		.is_last = is_last,
		.timestamp = frame->pts,
	};
	/* Hardware takes other profiles without complaint, and gives nothing for them. */
	int is_supported = frame->format == AV_PIX_FMT_YUV420P || frame->format == AV_PIX_FMT_YUVJ420P;
	int result = is_supported ? ioctl(stream->fd, VPU_PUT_PICTURE, &picture) : 0;

	av_frame_free(&frame);
	memmove(stream->held, stream->held + 1, --stream->held_count * sizeof(frame));
	return result;
}

static void hold_decoded_frames(struct stream *stream, AVCodecContext *decoder)
{
	AVFrame *frame;

	while (frame = av_frame_alloc(), stream->held_count < MAX_HELD_FRAMES && !avcodec_receive_frame(decoder, frame))
		stream->held[stream->held_count++] = frame;
	av_frame_free(&frame);
}

static void *decode(void *argument)
{
	struct stream *stream = argument;
	enum AVCodecID id = stream->setup.coded_format == V4L2_PIX_FMT_H264 ? AV_CODEC_ID_H264 : AV_CODEC_ID_MPEG2VIDEO;
	AVCodecContext *decoder = avcodec_alloc_context3(avcodec_find_decoder(id));
	AVPacket *packet = av_packet_alloc();
	struct vpu_packet input = { .data = malloc(VPU_MAX_PACKET_BYTES) };
	int failed = avcodec_open2(decoder, NULL, NULL);

	while (!failed && !ioctl(stream->fd, VPU_GET_PACKET, &input)) {
		int drains = input.size == 0;

		packet->data = input.data, packet->size = input.size, packet->pts = input.timestamp;
		avcodec_send_packet(decoder, drains ? NULL : packet);
		hold_decoded_frames(stream, decoder);
		while (!failed && stream->held_count > (drains ? 0 : stream->setup.reorder_frames))
			failed = put_oldest(stream, drains && stream->held_count == 1);
		if (drains && !failed) {
			failed = ioctl(stream->fd, VPU_PUT_PICTURE, &(struct vpu_picture){ .is_last = 1 });
			avcodec_flush_buffers(decoder);
		}
	}
	while (stream->held_count)
		av_frame_free(&stream->held[--stream->held_count]);
	free(input.data);
	av_packet_free(&packet);
	avcodec_free_context(&decoder);
	close(stream->fd);
	free(stream);
	return NULL;
}

int main(void)
{
	av_log_set_level(AV_LOG_QUIET);
	/* Page faults are slow in the box, so freed frames are kept for the next stream. */
	mallopt(M_ARENA_MAX, 1);
	mallopt(M_MMAP_THRESHOLD, 32 << 20);
	mallopt(M_TRIM_THRESHOLD, 1 << 30);
	for (;;) {
		struct stream *stream = calloc(1, sizeof(*stream));
		pthread_t thread;

		if ((stream->fd = open("/dev/vpu", O_RDWR)) < 0 || ioctl(stream->fd, VPU_ACCEPT, &stream->setup)) {
			perror("vpu_firmware: /dev/vpu");
			return 1;
		}
		pthread_create(&thread, NULL, decode, stream);
		pthread_detach(thread);
	}
}
