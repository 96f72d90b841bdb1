/*
 * A stand-in for Intel's VA-API drivers, on the render node of vaapi_node.c. It decodes, deinterlaces, converts
 * to YUYV and exports dma-bufs. It is iHD, or with LIBVA_DRIVER_NAME=i965 the older driver, which has no
 * 10-bit HEVC here, wants the frame before for deinterlacing, and reports no decoding errors.
 *
 * It is as late as the API allows: a surface's memory is striped grey at vaBeginPicture, and gets its picture only at
 * vaSyncSurface. So a surface that is shown too early, or reused too early, shows it. Surfaces have Intel's
 * alignment, but are linear where the real ones are tiled.
 */
#define _GNU_SOURCE
#include "vaapi.h"
#include <drm_fourcc.h>
#include <fcntl.h>
#include <linux/udmabuf.h>
#include <pthread.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <unistd.h>
#include <va/va_backend.h>
#include <va/va_backend_vpp.h>
#include <va/va_drmcommon.h>
#include <xf86drm.h>

#define MAX_OBJECTS 8192
#define MAX_SIDE 4096
#define COUNT(array) ((int)FF_ARRAY_ELEMS(array))

enum kind { CONFIG, CONTEXT, SURFACE, BUFFER, IMAGE };
enum field { TOP, BOTTOM, BOTH };

struct layout { uint32_t fourcc; int width, height, pitch, chroma_offset, size; };
struct config { VAProfile profile; enum AVCodecID codec; unsigned rt_formats; };
struct context { struct decoder *decoder; VASurfaceID target; };
struct buffer { VABufferType type; size_t size; uint8_t *bytes; VASurfaceID derived_from; };
struct image { VAImage va; struct layout layout; };

struct surface {
	struct layout layout;
	/* What it is to hold. */
	AVFrame *frame;
	enum field field;
	VAStatus outcome;
	bool is_pending;
	/* Its memory, made when first needed. */
	uint8_t *bytes;
	uint32_t gem_handle;
};

static const struct config configs[] = {
	{ VAProfileNone, AV_CODEC_ID_NONE, VA_RT_FORMAT_YUV420 | VA_RT_FORMAT_YUV422 | VA_RT_FORMAT_YUV420_10 },
	{ VAProfileMPEG2Simple, AV_CODEC_ID_MPEG2VIDEO, VA_RT_FORMAT_YUV420 },
	{ VAProfileMPEG2Main, AV_CODEC_ID_MPEG2VIDEO, VA_RT_FORMAT_YUV420 },
	{ VAProfileH264ConstrainedBaseline, AV_CODEC_ID_H264, VA_RT_FORMAT_YUV420 },
	{ VAProfileH264Main, AV_CODEC_ID_H264, VA_RT_FORMAT_YUV420 },
	{ VAProfileH264High, AV_CODEC_ID_H264, VA_RT_FORMAT_YUV420 },
	{ VAProfileHEVCMain, AV_CODEC_ID_HEVC, VA_RT_FORMAT_YUV420 },
	{ VAProfileHEVCMain10, AV_CODEC_ID_HEVC, VA_RT_FORMAT_YUV420 | VA_RT_FORMAT_YUV420_10 },
};

static const struct format { uint32_t fourcc, rt_format, bits_per_pixel, composed, layers[2]; } formats[] = {
	{ VA_FOURCC_NV12, VA_RT_FORMAT_YUV420, 12, DRM_FORMAT_NV12, { DRM_FORMAT_R8, DRM_FORMAT_GR88 } },
	{ VA_FOURCC_P010, VA_RT_FORMAT_YUV420_10, 24, DRM_FORMAT_P010, { DRM_FORMAT_R16, DRM_FORMAT_GR1616 } },
	{ VA_FOURCC_YUY2, VA_RT_FORMAT_YUV422, 16, DRM_FORMAT_YUYV, { DRM_FORMAT_YUYV } },
};

static bool is_i965;
static struct { enum kind kind; void *body; } objects[MAX_OBJECTS];
/* Guards the table and the surfaces. */
static pthread_mutex_t mutex = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;

static void unlock(int *unused) { pthread_mutex_unlock(&mutex); }
#define LOCK __attribute__((cleanup(unlock))) int locked = pthread_mutex_lock(&mutex)

/* Keeps a copy of `body`. */
static VAStatus add(enum kind kind, const void *body, size_t size, VAGenericID *id)
{
	LOCK;
	for (*id = 1; *id < MAX_OBJECTS; ++*id)
		if (!objects[*id].body) {
			objects[*id].kind = kind;
			objects[*id].body = memcpy(malloc(size), body, size);
			return VA_STATUS_SUCCESS;
		}
	return VA_STATUS_ERROR_ALLOCATION_FAILED;
}

static void *find(enum kind kind, VAGenericID id)
{
	LOCK;
	return id < MAX_OBJECTS && objects[id].kind == kind ? objects[id].body : NULL;
}

static VAStatus forget(VAGenericID id)
{
	LOCK;
	free(objects[id].body);
	objects[id].body = NULL;
	return VA_STATUS_SUCCESS;
}

#define NEED(type, KIND, name, id) \
	struct type *name = find(KIND, id); \
	if (!name) \
		return VA_STATUS_ERROR_INVALID_##KIND

static const struct format *format_of(uint32_t fourcc)
{
	for (int i = 0; i < COUNT(formats); i++)
		if (formats[i].fourcc == fourcc)
			return &formats[i];
	return NULL;
}

static int plane_count(uint32_t fourcc) { return fourcc == VA_FOURCC_YUY2 ? 1 : 2; }
static int node_of(VADriverContextP va) { return ((struct drm_state *)va->drm_state)->fd; }

/* Whole Y tiles, of 128 bytes by 32 rows. */
static struct layout layout_for(uint32_t fourcc, int width, int height)
{
	int pitch = FFALIGN(width * (fourcc == VA_FOURCC_NV12 ? 1 : 2), 128), rows = FFALIGN(height, 32);
	int chroma_rows = plane_count(fourcc) == 2 ? FFALIGN(rows / 2, 32) : 0;

	return (struct layout){ fourcc, width, height, pitch, pitch * rows, pitch * (rows + chroma_rows) };
}

/* Pixels */

/* Row `y` of a plane. Where the field lacks it, the mean of its neighbours is made in `spare`. */
__attribute__((always_inline)) static inline const uint8_t *row_of(const struct surface *s, int plane, int y, uint8_t *restrict spare)
{
	const AVFrame *f = s->frame;
	int rows = f->height >> !!plane, width = f->width >> !!plane, pitch = f->linesize[plane];
	const uint8_t *row = f->data[plane] + y * pitch;

	if (s->field == BOTH || y % 2 == s->field)
		return row;
	const uint8_t *above = y ? row - pitch : row + pitch, *below = y + 1 < rows ? row + pitch : above;
	if (f->format == AV_PIX_FMT_YUV420P10)
		return above;
	for (int x = 0; x < width; x++)
		spare[x] = (above[x] + below[x] + 1) >> 1;
	return spare;
}

#define PAINT_ROW(in_type, out_type, shift) \
	do { \
		const in_type *restrict l = (const in_type *)luma, *restrict u = (const in_type *)cb, *restrict v = (const in_type *)cr; \
		out_type *restrict first = (out_type *)row, *restrict second = (out_type *)chroma_row; \
		if (to->fourcc == VA_FOURCC_YUY2) { \
			for (long x = 0; x < pairs; x++) { \
				first[4 * x] = l[2 * x] shift, first[4 * x + 1] = u[x] shift; \
				first[4 * x + 2] = l[2 * x + 1] shift, first[4 * x + 3] = v[x] shift; \
			} \
			break; \
		} \
		for (long x = 0; x < 2 * pairs; x++) \
			first[x] = l[x] shift; \
		for (long x = 0; y % 2 == 0 && x < pairs; x++) \
			second[2 * x] = u[x] shift, second[2 * x + 1] = v[x] shift; \
	} while (0)

__attribute__((target_clones("avx2", "default"))) static void paint(const struct surface *s, const struct layout *to, uint8_t *bytes)
{
	uint8_t spare[3][MAX_SIDE];
	const uint8_t *cb = NULL, *cr = NULL;
	bool is_deep = s->frame->format == AV_PIX_FMT_YUV420P10;
	long pairs = FFMIN(to->width + 1, s->frame->width) / 2;

	for (int y = 0; y < FFMIN(to->height, s->frame->height & ~1); y++) {
		uint8_t *row = bytes + y * to->pitch, *chroma_row = bytes + to->chroma_offset + y / 2 * to->pitch;
		const uint8_t *luma = row_of(s, 0, y, spare[0]);

		if (y % 2 == 0)
			cb = row_of(s, 1, y / 2, spare[1]), cr = row_of(s, 2, y / 2, spare[2]);
		if (to->fourcc == VA_FOURCC_P010 && is_deep)
			PAINT_ROW(uint16_t, uint16_t, << 6);
		else if (to->fourcc == VA_FOURCC_P010)
			PAINT_ROW(uint8_t, uint16_t, << 8);
		else if (is_deep)
			PAINT_ROW(uint16_t, uint8_t, >> 2);
		else
			PAINT_ROW(uint8_t, uint8_t, );
	}
}

/* As with the real drivers, a surface is held by a GEM handle, and costs no file descriptor. */
static bool allocate(VADriverContextP va, struct surface *s)
{
	if (s->bytes)
		return true;
	int memory = memfd_create("surface", MFD_ALLOW_SEALING | MFD_CLOEXEC), maker = open("/dev/udmabuf", O_RDWR | O_CLOEXEC);
	struct udmabuf_create request = { memory, UDMABUF_FLAGS_CLOEXEC, 0, s->layout.size };
	int dma_buf = ftruncate(memory, request.size) || fcntl(memory, F_ADD_SEALS, F_SEAL_SHRINK) ? -1 :
		ioctl(maker, UDMABUF_CREATE, &request);

	if (dma_buf >= 0 && !drmPrimeFDToHandle(node_of(va), dma_buf, &s->gem_handle)) {
		void *bytes = mmap(NULL, request.size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_POPULATE, memory, 0);
		s->bytes = bytes == MAP_FAILED ? NULL : bytes;
	}
	close(dma_buf), close(maker), close(memory);
	return s->bytes;
}

/* Configurations */

static VAEntrypoint entrypoint_of(VAProfile profile) { return profile == VAProfileNone ? VAEntrypointVideoProc : VAEntrypointVLD; }
static int config_count(void) { return COUNT(configs) - is_i965; }

static const struct config *config_of(VAProfile profile)
{
	for (int i = 0; i < config_count(); i++)
		if (configs[i].profile == profile)
			return &configs[i];
	return NULL;
}

static VAStatus query_profiles(VADriverContextP va, VAProfile *profiles, int *count)
{
	for (*count = 0; *count < config_count(); ++*count)
		profiles[*count] = configs[*count].profile;
	return VA_STATUS_SUCCESS;
}

static VAStatus query_entrypoints(VADriverContextP va, VAProfile profile, VAEntrypoint *entrypoints, int *count)
{
	entrypoints[0] = entrypoint_of(profile);
	*count = !!config_of(profile);
	return *count ? VA_STATUS_SUCCESS : VA_STATUS_ERROR_UNSUPPORTED_PROFILE;
}

static VAStatus get_config_attributes(VADriverContextP va, VAProfile profile, VAEntrypoint entrypoint, VAConfigAttrib *list, int count)
{
	if (!config_of(profile))
		return VA_STATUS_ERROR_UNSUPPORTED_PROFILE;
	for (int i = 0; i < count; i++)
		list[i].value = list[i].type == VAConfigAttribRTFormat ? config_of(profile)->rt_formats : VA_ATTRIB_NOT_SUPPORTED;
	return VA_STATUS_SUCCESS;
}

static VAStatus create_config(VADriverContextP va, VAProfile profile, VAEntrypoint entrypoint, VAConfigAttrib *list, int count, VAConfigID *id)
{
	if (!config_of(profile))
		return VA_STATUS_ERROR_UNSUPPORTED_PROFILE;
	if (entrypoint != entrypoint_of(profile))
		return VA_STATUS_ERROR_UNSUPPORTED_ENTRYPOINT;
	return add(CONFIG, config_of(profile), sizeof(struct config), id);
}

static VAStatus destroy_config(VADriverContextP va, VAConfigID id)
{
	NEED(config, CONFIG, config, id);
	return forget(id);
}

static VAStatus query_surface_attributes(VADriverContextP va, VAConfigID id, VASurfaceAttrib *list, unsigned *count)
{
	NEED(config, CONFIG, config, id);
	VASurfaceAttrib all[COUNT(formats) + 2];
	unsigned found = 0;
#define ATTRIBUTE(type, number) (VASurfaceAttrib){ type, VA_SURFACE_ATTRIB_GETTABLE, { VAGenericValueTypeInteger, { number } } }

	for (int i = 0; i < COUNT(formats); i++)
		if (formats[i].rt_format & config->rt_formats)
			all[found++] = ATTRIBUTE(VASurfaceAttribPixelFormat, formats[i].fourcc);
	all[found++] = ATTRIBUTE(VASurfaceAttribMaxWidth, config->codec == AV_CODEC_ID_MPEG2VIDEO ? 2048 : MAX_SIDE);
	all[found++] = ATTRIBUTE(VASurfaceAttribMaxHeight, config->codec == AV_CODEC_ID_MPEG2VIDEO ? 2048 : MAX_SIDE);
	if (list && *count < found)
		return VA_STATUS_ERROR_MAX_NUM_EXCEEDED;
	if (list)
		memcpy(list, all, found * sizeof(*all));
	*count = found;
	return VA_STATUS_SUCCESS;
}

/* Surfaces */

static VAStatus create_surfaces(VADriverContextP va, unsigned rt_format, unsigned width, unsigned height, VASurfaceID *ids,
				unsigned count, VASurfaceAttrib *attributes, unsigned attribute_count)
{
	const struct format *format = NULL;
	VAStatus status = VA_STATUS_SUCCESS;

	for (int i = 0; i < COUNT(formats); i++)
		if (formats[i].rt_format == rt_format)
			format = &formats[i];
	for (unsigned i = 0; i < attribute_count; i++)
		if (attributes[i].type == VASurfaceAttribPixelFormat)
			format = format_of(attributes[i].value.value.i);
	if (!format)
		return VA_STATUS_ERROR_UNSUPPORTED_RT_FORMAT;
	if (width > MAX_SIDE || height > MAX_SIDE)
		return VA_STATUS_ERROR_RESOLUTION_NOT_SUPPORTED;
	for (unsigned i = 0; i < count && !status; i++) {
		struct surface s = { layout_for(format->fourcc, width, height), av_frame_alloc() };
		status = add(SURFACE, &s, sizeof(s), &ids[i]);
	}
	return status;
}

static VAStatus destroy_surfaces(VADriverContextP va, VASurfaceID *ids, int count)
{
	LOCK;
	for (int i = 0; i < count; i++) {
		NEED(surface, SURFACE, s, ids[i]);
		if (s->bytes)
			munmap(s->bytes, s->layout.size);
		if (s->gem_handle)
			drmCloseBufferHandle(node_of(va), s->gem_handle);
		av_frame_free(&s->frame);
		forget(ids[i]);
	}
	return VA_STATUS_SUCCESS;
}

/* A surface that has no memory yet is not painted until somebody could see it. */
static VAStatus sync_surface(VADriverContextP va, VASurfaceID id)
{
	LOCK;
	NEED(surface, SURFACE, s, id);
	if (s->is_pending && s->bytes)
		paint(s, &s->layout, s->bytes);
	s->is_pending = false;
	return is_i965 ? VA_STATUS_SUCCESS : s->outcome;
}

static VAStatus query_surface_status(VADriverContextP va, VASurfaceID id, VASurfaceStatus *status)
{
	*status = VASurfaceReady;
	return sync_surface(va, id);
}

static bool expose(VADriverContextP va, struct surface *s)
{
	if (s->bytes)
		return true;
	if (allocate(va, s) && !s->is_pending)
		paint(s, &s->layout, s->bytes);
	return s->bytes;
}

static VAStatus export_surface(VADriverContextP va, VASurfaceID id, uint32_t memory_type, uint32_t flags, void *descriptor)
{
	LOCK;
	NEED(surface, SURFACE, s, id);
	const struct format *format = format_of(s->layout.fourcc);
	VADRMPRIMESurfaceDescriptor *d = descriptor;
	bool is_composed = flags & VA_EXPORT_SURFACE_COMPOSED_LAYERS;

	if (memory_type != VA_SURFACE_ATTRIB_MEM_TYPE_DRM_PRIME_2)
		return VA_STATUS_ERROR_UNSUPPORTED_MEMORY_TYPE;
	*d = (VADRMPRIMESurfaceDescriptor){ format->fourcc, s->layout.width, s->layout.height, 1, { { -1, s->layout.size, DRM_FORMAT_MOD_LINEAR } } };
	if (!expose(va, s) || drmPrimeHandleToFD(node_of(va), s->gem_handle, DRM_CLOEXEC, &d->objects[0].fd))
		return VA_STATUS_ERROR_ALLOCATION_FAILED;
	d->num_layers = is_composed ? 1 : plane_count(format->fourcc);
	for (int plane = 0; plane < plane_count(format->fourcc); plane++) {
		typeof(d->layers[0]) *layer = &d->layers[is_composed ? 0 : plane];
		layer->drm_format = is_composed ? format->composed : format->layers[plane];
		layer->offset[layer->num_planes] = plane * s->layout.chroma_offset;
		layer->pitch[layer->num_planes++] = s->layout.pitch;
	}
	return VA_STATUS_SUCCESS;
}

/* Buffers and images */

static VAStatus create_buffer(VADriverContextP va, VAContextID context, VABufferType type, unsigned size, unsigned count, void *data, VABufferID *id)
{
	struct buffer b = { type, (size_t)size * count, malloc((size_t)size * count) };

	if (data)
		memcpy(b.bytes, data, b.size);
	return add(BUFFER, &b, sizeof(b), id);
}

static VAStatus map_buffer(VADriverContextP va, VABufferID id, void **bytes)
{
	LOCK;
	NEED(buffer, BUFFER, b, id);
	*bytes = b->bytes;
	if (b->derived_from) {
		NEED(surface, SURFACE, s, b->derived_from);
		sync_surface(va, b->derived_from);
		*bytes = expose(va, s) ? s->bytes : NULL;
	}
	return *bytes ? VA_STATUS_SUCCESS : VA_STATUS_ERROR_ALLOCATION_FAILED;
}

static VAStatus unmap_buffer(VADriverContextP va, VABufferID id)
{
	NEED(buffer, BUFFER, b, id);
	return VA_STATUS_SUCCESS;
}

static VAStatus destroy_buffer(VADriverContextP va, VABufferID id)
{
	NEED(buffer, BUFFER, b, id);
	free(b->bytes);
	return forget(id);
}

static VAStatus query_image_formats(VADriverContextP va, VAImageFormat *list, int *count)
{
	for (*count = 0; *count < COUNT(formats); ++*count)
		list[*count] = (VAImageFormat){ formats[*count].fourcc, VA_LSB_FIRST, formats[*count].bits_per_pixel };
	return VA_STATUS_SUCCESS;
}

static VAStatus add_image(struct layout l, VASurfaceID derived_from, VAImage *image)
{
	struct buffer b = { VAImageBufferType, l.size, derived_from ? NULL : malloc(l.size), derived_from };

	*image = (VAImage){ .format = { l.fourcc, VA_LSB_FIRST, format_of(l.fourcc)->bits_per_pixel }, .width = l.width, .height = l.height,
		.data_size = l.size, .num_planes = plane_count(l.fourcc), .pitches = { l.pitch, l.pitch }, .offsets = { 0, l.chroma_offset } };
	return add(BUFFER, &b, sizeof(b), &image->buf) ?: add(IMAGE, &(struct image){ *image, l }, sizeof(struct image), &image->image_id);
}

static VAStatus create_image(VADriverContextP va, VAImageFormat *format, int width, int height, VAImage *image)
{
	return format_of(format->fourcc) ? add_image(layout_for(format->fourcc, width, height), 0, image) : VA_STATUS_ERROR_INVALID_IMAGE_FORMAT;
}

static VAStatus derive_image(VADriverContextP va, VASurfaceID id, VAImage *image)
{
	NEED(surface, SURFACE, s, id);
	return add_image(s->layout, id, image);
}

static VAStatus destroy_image(VADriverContextP va, VAImageID id)
{
	NEED(image, IMAGE, image, id);
	destroy_buffer(va, image->va.buf);
	return forget(id);
}

static VAStatus get_image(VADriverContextP va, VASurfaceID surface, int x, int y, unsigned width, unsigned height, VAImageID id)
{
	LOCK;
	NEED(surface, SURFACE, s, surface);
	NEED(image, IMAGE, image, id);
	NEED(buffer, BUFFER, b, image->va.buf);
	if (x || y || !b->bytes)
		return VA_STATUS_ERROR_UNIMPLEMENTED;
	paint(s, &image->layout, b->bytes);
	return VA_STATUS_SUCCESS;
}

/* Video processing */

static VAStatus query_filters(VADriverContextP va, VAContextID context, VAProcFilterType *filters, unsigned *count)
{
	filters[0] = VAProcFilterDeinterlacing;
	*count = 1;
	return VA_STATUS_SUCCESS;
}

static VAStatus query_filter_caps(VADriverContextP va, VAContextID context, VAProcFilterType type, void *caps, unsigned *count)
{
	const VAProcFilterCapDeinterlacing all[] = { { VAProcDeinterlacingBob }, { VAProcDeinterlacingMotionAdaptive }, { VAProcDeinterlacingMotionCompensated } };

	if (type != VAProcFilterDeinterlacing)
		return VA_STATUS_ERROR_UNSUPPORTED_FILTER;
	if (*count < COUNT(all))
		return VA_STATUS_ERROR_MAX_NUM_EXCEEDED;
	memcpy(caps, all, sizeof(all));
	*count = COUNT(all);
	return VA_STATUS_SUCCESS;
}

static VAStatus query_pipeline_caps(VADriverContextP va, VAContextID context, VABufferID *filters, unsigned count, VAProcPipelineCaps *caps)
{
	static VAProcColorStandardType standards[] = { VAProcColorStandardBT601, VAProcColorStandardBT709 };

	*caps = (VAProcPipelineCaps){ .input_color_standards = standards, .output_color_standards = standards };
	caps->num_input_color_standards = caps->num_output_color_standards = is_i965 ? 1 : 2;
	for (unsigned i = 0; i < count; i++) {
		NEED(buffer, BUFFER, b, filters[i]);
		caps->num_forward_references += is_i965 && ((VAProcFilterParameterBufferDeinterlacing *)b->bytes)->algorithm != VAProcDeinterlacingBob;
	}
	return VA_STATUS_SUCCESS;
}

/* Every algorithm is a bob here, and nothing is scaled. */
static VAStatus process(VADriverContextP va, struct surface *target, VAProcPipelineParameterBuffer *p)
{
	LOCK;
	NEED(surface, SURFACE, source, p->surface);
	VARectangle from = p->surface_region ? *p->surface_region : (VARectangle){ 0, 0, source->layout.width, source->layout.height };
	VAProcPipelineCaps caps;
	VAStatus status = query_pipeline_caps(va, 0, p->filters, p->num_filters, &caps);

	if (status)
		return status;
	if (from.x || from.y || from.width != target->layout.width || from.height != target->layout.height)
		return VA_STATUS_ERROR_UNIMPLEMENTED;
	if (p->num_forward_references < caps.num_forward_references || source == target)
		return VA_STATUS_ERROR_INVALID_PARAMETER;
	for (unsigned i = 0; i < p->num_forward_references; i++) {
		NEED(surface, SURFACE, reference, p->forward_references[i]);
	}
	target->field = source->field;
	for (unsigned i = 0; i < p->num_filters; i++) {
		NEED(buffer, BUFFER, b, p->filters[i]);
		target->field = ((VAProcFilterParameterBufferDeinterlacing *)b->bytes)->flags & VA_DEINTERLACING_BOTTOM_FIELD ? BOTTOM : TOP;
	}
	av_frame_unref(target->frame);
	if (source->frame->buf[0])
		av_frame_ref(target->frame, source->frame);
	return VA_STATUS_SUCCESS;
}

/* Contexts */

static VAStatus create_context(VADriverContextP va, VAConfigID config_id, int width, int height, int flags, VASurfaceID *targets, int count, VAContextID *id)
{
	NEED(config, CONFIG, config, config_id);
	return add(CONTEXT, &(struct context){ config->codec ? decoder_open(config->codec) : NULL }, sizeof(struct context), id);
}

static VAStatus destroy_context(VADriverContextP va, VAContextID id)
{
	NEED(context, CONTEXT, c, id);
	if (c->decoder)
		decoder_close(c->decoder);
	return forget(id);
}

static VAStatus begin_picture(VADriverContextP va, VAContextID id, VASurfaceID target)
{
	LOCK;
	NEED(context, CONTEXT, c, id);
	NEED(surface, SURFACE, s, target);
	c->target = target;
	av_frame_unref(s->frame);
	s->field = BOTH;
	s->outcome = VA_STATUS_SUCCESS;
	s->is_pending = true;
	for (int y = 0; s->bytes && y < s->layout.height; y += 4)
		memset(s->bytes + y * s->layout.pitch, 128, s->layout.pitch);
	return VA_STATUS_SUCCESS;
}

static VAStatus render_picture(VADriverContextP va, VAContextID id, VABufferID *buffers, int count)
{
	NEED(context, CONTEXT, c, id);
	NEED(surface, SURFACE, s, c->target);
	VAStatus status = VA_STATUS_SUCCESS;

	for (int i = 0; i < count && !status; i++) {
		NEED(buffer, BUFFER, b, buffers[i]);
		if (c->decoder)
			status = decoder_render(c->decoder, b->type, b->bytes, b->size);
		else if (b->type == VAProcPipelineParameterBufferType)
			status = process(va, s, (VAProcPipelineParameterBuffer *)b->bytes);
		else
			status = VA_STATUS_ERROR_UNSUPPORTED_BUFFERTYPE;
	}
	return status;
}

static VAStatus end_picture(VADriverContextP va, VAContextID id)
{
	NEED(context, CONTEXT, c, id);
	NEED(surface, SURFACE, s, c->target);
	c->target = VA_INVALID_SURFACE;
	if (!c->decoder)
		return VA_STATUS_SUCCESS;
	AVFrame *frame = av_frame_alloc();
	VAStatus outcome = decoder_finish(c->decoder, frame);
	LOCK;
	av_frame_free(&s->frame);
	s->frame = frame;
	s->outcome = outcome;
	return VA_STATUS_SUCCESS;
}

static VAStatus terminate(VADriverContextP va) { return VA_STATUS_SUCCESS; }
static VAStatus unimplemented() { return VA_STATUS_ERROR_UNIMPLEMENTED; }

/* libva looks for the entry points of its own version and all earlier ones. */
VAStatus __vaDriverInit_1_0(VADriverContextP va)
{
	struct VADriverVTable *v = va->vtable;

	is_i965 = !strcmp(getenv("LIBVA_DRIVER_NAME") ?: "", "i965");
	va->str_vendor = is_i965 ? "Stand-in for the Intel i965 driver" : "Stand-in for the Intel iHD driver";
	va->version_major = VA_MAJOR_VERSION;
	va->version_minor = VA_MINOR_VERSION;
	va->max_profiles = COUNT(configs);
	va->max_image_formats = COUNT(formats);
	va->max_entrypoints = va->max_attributes = va->max_subpic_formats = va->max_display_attributes = 1;
	*v = (struct VADriverVTable){
		.vaTerminate = terminate,
		.vaQueryConfigProfiles = query_profiles,
		.vaQueryConfigEntrypoints = query_entrypoints,
		.vaGetConfigAttributes = get_config_attributes,
		.vaCreateConfig = create_config,
		.vaDestroyConfig = destroy_config,
		.vaQuerySurfaceAttributes = query_surface_attributes,
		.vaCreateSurfaces2 = create_surfaces,
		.vaDestroySurfaces = destroy_surfaces,
		.vaSyncSurface = sync_surface,
		.vaQuerySurfaceStatus = query_surface_status,
		.vaExportSurfaceHandle = export_surface,
		.vaCreateBuffer = create_buffer,
		.vaMapBuffer = map_buffer,
		.vaUnmapBuffer = unmap_buffer,
		.vaDestroyBuffer = destroy_buffer,
		.vaQueryImageFormats = query_image_formats,
		.vaCreateImage = create_image,
		.vaDeriveImage = derive_image,
		.vaDestroyImage = destroy_image,
		.vaGetImage = get_image,
		.vaCreateContext = create_context,
		.vaDestroyContext = destroy_context,
		.vaBeginPicture = begin_picture,
		.vaRenderPicture = render_picture,
		.vaEndPicture = end_picture,
		/* libva refuses a driver that lacks any of these. */
		.vaQueryConfigAttributes = (void *)unimplemented,
		.vaCreateSurfaces = (void *)unimplemented,
		.vaBufferSetNumElements = (void *)unimplemented,
		.vaPutSurface = (void *)unimplemented,
		.vaSetImagePalette = (void *)unimplemented,
		.vaPutImage = (void *)unimplemented,
		.vaQuerySubpictureFormats = (void *)unimplemented,
		.vaCreateSubpicture = (void *)unimplemented,
		.vaDestroySubpicture = (void *)unimplemented,
		.vaSetSubpictureImage = (void *)unimplemented,
		.vaSetSubpictureChromakey = (void *)unimplemented,
		.vaSetSubpictureGlobalAlpha = (void *)unimplemented,
		.vaAssociateSubpicture = (void *)unimplemented,
		.vaDeassociateSubpicture = (void *)unimplemented,
		.vaQueryDisplayAttributes = (void *)unimplemented,
		.vaGetDisplayAttributes = (void *)unimplemented,
		.vaSetDisplayAttributes = (void *)unimplemented,
	};
	va->vtable_vpp->vaQueryVideoProcFilters = query_filters;
	va->vtable_vpp->vaQueryVideoProcFilterCaps = query_filter_caps;
	va->vtable_vpp->vaQueryVideoProcPipelineCaps = query_pipeline_caps;
	return VA_STATUS_SUCCESS;
}
