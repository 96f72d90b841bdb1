// SPDX-License-Identifier: GPL-2.0
/*
 * A V4L2 memory-to-memory video decoder, with the habits of one of three real drivers. The pictures come from
 * vpu_firmware.c, in user space.
 *
 * bcm2835-codec (Raspberry Pi): H.264 to one plane, padded to 16 lines. It announces a source change at the start of
 *   every stream, and halts until that is acknowledged. A drain ends with an empty buffer.
 * meson-vdec (Amlogic): H.264 and MPEG-2 to NV12M, for one stream at a time. It swallows 16 MB of input at once, has
 *   only 8 buffers for MPEG-2, and marks the end of a drain only if a picture is left to carry the mark.
 * rkvdec (Rockchip): stateless. It lists only formats that need the request API, and decodes nothing.
 */
#include <linux/miscdevice.h>
#include <linux/module.h>
#include <linux/platform_device.h>
#include <media/v4l2-ctrls.h>
#include <media/v4l2-device.h>
#include <media/v4l2-event.h>
#include <media/v4l2-ioctl.h>
#include <media/v4l2-mem2mem.h>
#include <media/videobuf2-vmalloc.h>

#include "vpu.h"

#define MAX_WIDTH 4096

enum driver { BCM2835, MESON, RKVDEC };

static const struct model {
	const char *name;
	int node, fifo_bytes, min_width, min_height, max_width, max_height;
	u32 coded[3], raw[3];
} models[] = {
	/* The depth of the Pi's input buffer is in closed firmware: this is a guess. */
	[BCM2835] = { "bcm2835-codec", 10, SZ_2M, 32, 32, 1920, 1920,
		      { V4L2_PIX_FMT_H264 }, { V4L2_PIX_FMT_YUV420, V4L2_PIX_FMT_NV12 } },
	[MESON] = { "meson-vdec", 0, SZ_16M, 256, 144, 3840, 2160,
		    { V4L2_PIX_FMT_H264, V4L2_PIX_FMT_MPEG2 }, { V4L2_PIX_FMT_NV12M } },
	[RKVDEC] = { "rkvdec", 0, 0, 64, 48, 4096, 2560,
		     { V4L2_PIX_FMT_H264_SLICE, V4L2_PIX_FMT_VP9_FRAME }, { V4L2_PIX_FMT_NV12 } },
}, *model;
static enum driver driver;

struct packet {
	struct list_head link;
	u64 timestamp;
	u32 size;
	u8 data[];
};

/* One for each open descriptor. */
struct session {
	struct v4l2_fh fh;
	struct list_head link, fifo;
	struct v4l2_pix_format_mplane coded, raw;
	u32 visible_width, visible_height, fifo_bytes, sequence;
	unsigned long stream; /* numbers each run of the firmware; 0 while there is none */
	bool is_accepted, capture_on, size_known, awaits_resume, stop_wanted;
};

static DEFINE_MUTEX(lock); /* of everything, as in bcm2835-codec */
static DECLARE_WAIT_QUEUE_HEAD(changed);
static LIST_HEAD(sessions);
static unsigned long changes, last_stream;
static struct v4l2_device v4l2;
static struct v4l2_ctrl_handler controls;
static struct v4l2_m2m_dev *m2m;
static struct video_device *node;

static char *driver_name = "bcm2835-codec";
static int stall_after = -1, present = 1, wedged, reorder_frames, uncropped, pictures, streams;

static void notify(void)
{
	changes++;
	wake_up_all(&changed);
}

static struct session *session_of(struct file *file)
{
	return container_of(file_to_v4l2_fh(file), struct session, fh);
}

/* Formats */

static u32 listed_or_first(const u32 *list, u32 fourcc)
{
	for (int i = 0; list[i]; i++)
		if (list[i] == fourcc)
			return fourcc;
	return list[0];
}

static void adjust(struct v4l2_pix_format_mplane *format, bool is_coded)
{
	struct v4l2_plane_pix_format *planes = format->plane_fmt;

	format->pixelformat = listed_or_first(is_coded ? model->coded : model->raw, format->pixelformat);
	format->width = clamp_t(u32, format->width, model->min_width, model->max_width);
	format->height = clamp_t(u32, format->height, model->min_height, model->max_height);
	format->field = V4L2_FIELD_NONE;
	format->num_planes = 1;
	if (is_coded) {
		planes[0].bytesperline = 0;
		if (driver == BCM2835)
			planes[0].sizeimage = format->width * format->height > 1280 * 720 ? 768 * SZ_1K : SZ_512K;
		planes[0].sizeimage = min_t(u32, planes[0].sizeimage ?: SZ_1M, VPU_MAX_PACKET_BYTES);
	} else if (driver == MESON) {
		format->num_planes = 2;
		planes[0].bytesperline = planes[1].bytesperline = ALIGN(format->width, 32);
		planes[0].sizeimage = ALIGN(planes[0].bytesperline * ALIGN(format->height, 32), SZ_64K);
		planes[1].sizeimage = planes[0].sizeimage / 2;
	} else {
		format->height = ALIGN(format->height, 16);
		planes[0].bytesperline = ALIGN(format->width, 32);
		planes[0].sizeimage = planes[0].bytesperline * format->height * 3 / 2;
	}
}

static void set_picture_size(struct session *session, u32 width, u32 height)
{
	session->raw.width = session->visible_width = width;
	session->raw.height = session->visible_height = height;
	adjust(&session->raw, false);
}

static int query_capabilities(struct file *file, void *unused, struct v4l2_capability *capability)
{
	strscpy(capability->driver, model->name);
	strscpy(capability->card, model->name);
	return 0;
}

static int list_format(struct file *file, void *unused, struct v4l2_fmtdesc *entry)
{
	const u32 *list = V4L2_TYPE_IS_OUTPUT(entry->type) ? model->coded : model->raw;

	if (entry->index >= ARRAY_SIZE(model->coded) || !list[entry->index])
		return -EINVAL;
	entry->pixelformat = list[entry->index];
	return 0;
}

static int get_format(struct file *file, void *unused, struct v4l2_format *format)
{
	format->fmt.pix_mp = V4L2_TYPE_IS_OUTPUT(format->type) ? session_of(file)->coded : session_of(file)->raw;
	return 0;
}

static int try_format(struct file *file, void *unused, struct v4l2_format *format)
{
	adjust(&format->fmt.pix_mp, V4L2_TYPE_IS_OUTPUT(format->type));
	return 0;
}

static int set_format(struct file *file, void *unused, struct v4l2_format *format)
{
	struct session *session = session_of(file);
	u32 width = format->fmt.pix_mp.width, height = format->fmt.pix_mp.height;

	if (vb2_is_busy(v4l2_m2m_get_vq(session->fh.m2m_ctx, format->type)))
		return -EBUSY;
	try_format(file, NULL, format);
	*(V4L2_TYPE_IS_OUTPUT(format->type) ? &session->coded : &session->raw) = format->fmt.pix_mp;
	if (!session->size_known)
		set_picture_size(session, width, height);
	return 0;
}

/* Only the Pi has it, and not for the crop target that stock FFmpeg asks about. */
static int get_selection(struct file *file, void *unused, struct v4l2_selection *selection)
{
	if (driver != BCM2835)
		return -ENOTTY;
	if (V4L2_TYPE_IS_OUTPUT(selection->type) || selection->target != V4L2_SEL_TGT_COMPOSE)
		return -EINVAL;
	selection->r = (struct v4l2_rect){ 0, 0, session_of(file)->visible_width, session_of(file)->visible_height };
	return 0;
}

/* Streams */

static bool add_packet(struct session *session, const void *data, u32 size, u64 timestamp)
{
	struct packet *packet = kvmalloc(struct_size(packet, data, size), GFP_KERNEL);

	if (!packet)
		return false;
	packet->size = size;
	packet->timestamp = timestamp;
	memcpy(packet->data, data, size);
	list_add_tail(&packet->link, &session->fifo);
	session->fifo_bytes += size;
	return true;
}

static void drop_packet(struct session *session, struct packet *packet)
{
	session->fifo_bytes -= packet->size;
	list_del(&packet->link);
	kvfree(packet);
}

/* Input comes back as soon as it is copied, long before its picture. On the Pi the firmware copies, so a stall stops that. */
static void fill_fifo(struct session *session)
{
	struct vb2_v4l2_buffer *buffer;

	if (!session->stream || (driver == BCM2835 && stall_after == 0))
		return;
	while ((buffer = v4l2_m2m_next_src_buf(session->fh.m2m_ctx)) && session->fifo_bytes < model->fifo_bytes) {
		struct vb2_buffer *vb = &buffer->vb2_buf;
		bool added = add_packet(session, vb2_plane_vaddr(vb, 0), vb2_get_plane_payload(vb, 0), vb->timestamp);

		v4l2_m2m_src_buf_remove(session->fh.m2m_ctx);
		v4l2_m2m_buf_done(buffer, added ? VB2_BUF_STATE_DONE : VB2_BUF_STATE_ERROR);
	}
	if (!buffer && session->stop_wanted)
		session->stop_wanted = !add_packet(session, "", 0, 0);
}

static void end_stream(struct session *session)
{
	while (!list_empty(&session->fifo))
		drop_packet(session, list_first_entry(&session->fifo, struct packet, link));
	session->stream = 0;
	session->stop_wanted = session->awaits_resume = session->size_known = false;
}

static int set_up_queue(struct vb2_queue *queue, unsigned int *count, unsigned int *plane_count, unsigned int sizes[],
			struct device *allocators[])
{
	struct session *session = vb2_get_drv_priv(queue);
	struct v4l2_pix_format_mplane *format = queue->is_output ? &session->coded : &session->raw;

	if (driver == MESON && !queue->is_output)
		*count = session->coded.pixelformat == V4L2_PIX_FMT_MPEG2 ? 8 : clamp(*count, 2U, 24U);
	*plane_count = format->num_planes;
	for (int i = 0; i < format->num_planes; i++)
		sizes[i] = format->plane_fmt[i].sizeimage;
	return 0;
}

static void queue_buffer(struct vb2_buffer *buffer)
{
	struct session *session = vb2_get_drv_priv(buffer->vb2_queue);

	v4l2_m2m_buf_queue(session->fh.m2m_ctx, to_vb2_v4l2_buffer(buffer));
	fill_fifo(session);
	notify();
}

static void return_buffers(struct session *session, struct vb2_queue *queue, enum vb2_buffer_state state)
{
	struct v4l2_m2m_ctx *context = session->fh.m2m_ctx;
	struct vb2_v4l2_buffer *buffer;

	while ((buffer = queue->is_output ? v4l2_m2m_src_buf_remove(context) : v4l2_m2m_dst_buf_remove(context)))
		v4l2_m2m_buf_done(buffer, state);
}

static int start_streaming(struct vb2_queue *queue, unsigned int count)
{
	struct session *session = vb2_get_drv_priv(queue), *other;
	int error = driver == RKVDEC ? -EINVAL : 0;

	list_for_each_entry(other, &sessions, link)
		if (driver == MESON && other != session && other->stream)
			error = -EBUSY;
	if (error) {
		return_buffers(session, queue, VB2_BUF_STATE_QUEUED);
		return error;
	}
	if (queue->is_output) {
		session->stream = ++last_stream;
		session->is_accepted = false;
		streams++;
		fill_fifo(session);
	} else {
		session->capture_on = true;
		session->awaits_resume = false;
	}
	notify();
	return 0;
}

static void stop_streaming(struct vb2_queue *queue)
{
	struct session *session = vb2_get_drv_priv(queue);

	wait_event_killable(changed, !wedged || stall_after != 0 || current->flags & PF_EXITING);
	if (queue->is_output || (driver == MESON && !session->awaits_resume))
		end_stream(session);
	if (!queue->is_output)
		session->capture_on = false;
	return_buffers(session, queue, VB2_BUF_STATE_ERROR);
	notify();
}

static int decoder_command(struct file *file, void *unused, struct v4l2_decoder_cmd *command)
{
	struct session *session = session_of(file);
	int error = v4l2_m2m_ioctl_try_decoder_cmd(file, NULL, command);

	if (error || (driver == MESON && !(session->stream && session->capture_on)))
		return error;
	if (command->cmd == V4L2_DEC_CMD_STOP) {
		session->stop_wanted = true;
		fill_fifo(session);
	} else if (driver == BCM2835) {
		vb2_clear_last_buffer_dequeued(v4l2_m2m_get_dst_vq(session->fh.m2m_ctx));
		session->awaits_resume = false;
	}
	notify();
	return 0;
}

static int subscribe(struct v4l2_fh *fh, const struct v4l2_event_subscription *subscription)
{
	if (subscription->type == V4L2_EVENT_SOURCE_CHANGE)
		return v4l2_src_change_event_subscribe(fh, subscription);
	return subscription->type == V4L2_EVENT_EOS ? v4l2_event_subscribe(fh, subscription, 2, NULL) : -EINVAL;
}

/* The firmware's side. Each step returns -EAGAIN to be run again after the next change. */

static int accept_stream(struct file *file, struct vpu_stream __user *result)
{
	struct session *session;

	list_for_each_entry(session, &sessions, link)
		if (session->stream && !session->is_accepted) {
			struct vpu_stream stream = { session->coded.pixelformat, clamp(reorder_frames, 0, 16) };

			session->is_accepted = true;
			file->private_data = (void *)session->stream;
			return copy_to_user(result, &stream, sizeof(stream)) ? -EFAULT : 0;
		}
	return -EAGAIN;
}

static int get_packet(struct session *session, struct vpu_packet __user *result)
{
	struct vpu_packet wanted;
	struct packet *packet;

	fill_fifo(session);
	packet = list_first_entry_or_null(&session->fifo, struct packet, link);
	if (!packet)
		return -EAGAIN;
	if (copy_from_user(&wanted, result, sizeof(wanted)) || copy_to_user(wanted.data, packet->data, packet->size) ||
	    put_user(packet->size, &result->size) || put_user(packet->timestamp, &result->timestamp))
		return -EFAULT;
	drop_packet(session, packet);
	fill_fifo(session);
	return 0;
}

static void note_picture_size(struct session *session, u32 width, u32 height)
{
	static const struct v4l2_event event = { .type = V4L2_EVENT_SOURCE_CHANGE,
						 .u.src_change.changes = V4L2_EVENT_SRC_CH_RESOLUTION };
	struct vb2_queue *queue = v4l2_m2m_get_dst_vq(session->fh.m2m_ctx);
	bool is_same = width == session->visible_width && height == session->visible_height;
	bool is_quiet = is_same && (session->size_known || (driver == MESON && session->capture_on));

	session->size_known = true;
	if (is_quiet)
		return;
	set_picture_size(session, width, height);
	session->awaits_resume = true;
	if (driver == BCM2835 && session->capture_on)
		queue->last_buffer_dequeued = true;
	v4l2_event_queue_fh(&session->fh, &event);
}

static int copy_picture(struct vb2_buffer *buffer, struct v4l2_pix_format_mplane *format, struct vpu_picture *picture)
{
	static u8 cb_row[MAX_WIDTH / 2], cr_row[MAX_WIDTH / 2];
	u32 pitch = format->plane_fmt[0].bytesperline, chroma_width = picture->width / 2;
	u8 *luma = vb2_plane_vaddr(buffer, 0);
	u8 *chroma = format->num_planes > 1 ? vb2_plane_vaddr(buffer, 1) : luma + pitch * format->height;
	bool is_planar = format->pixelformat == V4L2_PIX_FMT_YUV420;
	unsigned long missed = 0;

	for (u32 y = 0; y < picture->height; y++)
		missed |= copy_from_user(luma + y * pitch, picture->planes[0] + y * picture->strides[0], picture->width);
	for (u32 y = 0; y < picture->height / 2; y++) {
		u8 *cb = is_planar ? chroma + y * pitch / 2 : cb_row;
		u8 *cr = is_planar ? cb + pitch * format->height / 4 : cr_row;
		u16 *pairs = (u16 *)(chroma + y * pitch);

		missed |= copy_from_user(cb, picture->planes[1] + y * picture->strides[1], chroma_width);
		missed |= copy_from_user(cr, picture->planes[2] + y * picture->strides[2], chroma_width);
		for (u32 x = 0; !is_planar && x < chroma_width; x++)
			pairs[x] = cb[x] | cr[x] << 8;
	}
	return missed ? -EFAULT : 0;
}

static int put_picture(struct session *session, struct vpu_picture __user *source)
{
	static const struct v4l2_event end = { .type = V4L2_EVENT_EOS };
	struct v4l2_pix_format_mplane *format = &session->raw;
	struct vb2_v4l2_buffer *buffer = v4l2_m2m_next_dst_buf(session->fh.m2m_ctx);
	struct vpu_picture picture;

	if (copy_from_user(&picture, source, sizeof(picture)))
		return -EFAULT;
	if (stall_after == 0)
		return -EAGAIN;
	if (picture.width > model->max_width || picture.height > model->max_height || (driver == MESON && !picture.width))
		return 0;
	if (picture.width)
		note_picture_size(session, picture.width, uncropped ? ALIGN(picture.height, 16) : picture.height);
	if (!buffer || !session->capture_on || session->awaits_resume)
		return -EAGAIN;
	for (int i = 0; i < format->num_planes; i++) {
		if (vb2_plane_size(&buffer->vb2_buf, i) < format->plane_fmt[i].sizeimage)
			return -EAGAIN;
		vb2_set_plane_payload(&buffer->vb2_buf, i, picture.width ? format->plane_fmt[i].sizeimage : 0);
	}
	if (copy_picture(&buffer->vb2_buf, format, &picture))
		return -EFAULT;
	buffer->vb2_buf.timestamp = picture.timestamp;
	buffer->field = picture.field ?: V4L2_FIELD_NONE;
	buffer->sequence = session->sequence++;
	if (driver == MESON ? picture.is_last : !picture.width) {
		buffer->flags |= V4L2_BUF_FLAG_LAST;
		v4l2_event_queue_fh(&session->fh, &end);
	}
	v4l2_m2m_dst_buf_remove(session->fh.m2m_ctx);
	v4l2_m2m_buf_done(buffer, VB2_BUF_STATE_DONE);
	pictures += picture.width != 0;
	stall_after -= stall_after > 0;
	return 0;
}

static int firmware_step(struct file *file, unsigned int command, void __user *argument)
{
	struct session *session;

	if (command == VPU_ACCEPT)
		return accept_stream(file, argument);
	list_for_each_entry(session, &sessions, link)
		if (session->stream == (unsigned long)file->private_data)
			return command == VPU_GET_PACKET ? get_packet(session, argument) : put_picture(session, argument);
	return -ESHUTDOWN;
}

static long firmware_ioctl(struct file *file, unsigned int command, unsigned long argument)
{
	for (;;) {
		unsigned long seen;
		int result;

		if (mutex_lock_killable(&lock))
			return -EINTR;
		result = firmware_step(file, command, (void __user *)argument);
		seen = changes;
		mutex_unlock(&lock);
		if (result != -EAGAIN)
			return result;
		if (wait_event_killable(changed, changes != seen))
			return -EINTR;
	}
}

static const struct file_operations firmware_operations = { .owner = THIS_MODULE, .unlocked_ioctl = firmware_ioctl };
static struct miscdevice firmware_node = { .minor = MISC_DYNAMIC_MINOR, .name = "vpu", .fops = &firmware_operations };

/* The device */

static const struct vb2_ops queue_operations = {
	.queue_setup = set_up_queue,
	.buf_queue = queue_buffer,
	.start_streaming = start_streaming,
	.stop_streaming = stop_streaming,
};

static int init_queue(struct vb2_queue *queue, enum v4l2_buf_type type, void *session)
{
	queue->type = type;
	queue->io_modes = VB2_MMAP | VB2_DMABUF;
	queue->drv_priv = session;
	queue->buf_struct_size = sizeof(struct v4l2_m2m_buffer);
	queue->ops = &queue_operations;
	queue->mem_ops = &vb2_vmalloc_memops;
	queue->timestamp_flags = V4L2_BUF_FLAG_TIMESTAMP_COPY;
	queue->lock = &lock;
	return vb2_queue_init(queue);
}

static int init_queues(void *session, struct vb2_queue *coded, struct vb2_queue *raw)
{
	return init_queue(coded, V4L2_BUF_TYPE_VIDEO_OUTPUT_MPLANE, session) ?:
	       init_queue(raw, V4L2_BUF_TYPE_VIDEO_CAPTURE_MPLANE, session);
}

static int open_session(struct file *file)
{
	struct session *session = kzalloc(sizeof(*session), GFP_KERNEL);
	struct v4l2_m2m_ctx *context = session ? v4l2_m2m_ctx_init(m2m, session, init_queues) : ERR_PTR(-ENOMEM);

	if (IS_ERR(context)) {
		kfree(session);
		return PTR_ERR(context);
	}
	INIT_LIST_HEAD(&session->fifo);
	adjust(&session->coded, true);
	set_picture_size(session, 0, 0);
	v4l2_fh_init(&session->fh, video_devdata(file));
	session->fh.m2m_ctx = context;
	v4l2_fh_add(&session->fh, file);
	guard(mutex)(&lock);
	list_add_tail(&session->link, &sessions);
	return 0;
}

static int close_session(struct file *file)
{
	struct session *session = session_of(file);

	guard(mutex)(&lock);
	v4l2_m2m_ctx_release(session->fh.m2m_ctx);
	list_del(&session->link);
	v4l2_fh_del(&session->fh, file);
	v4l2_fh_exit(&session->fh);
	kfree(session);
	return 0;
}

static const struct v4l2_file_operations file_operations = {
	.owner = THIS_MODULE,
	.open = open_session,
	.release = close_session,
	.poll = v4l2_m2m_fop_poll,
	.mmap = v4l2_m2m_fop_mmap,
	.unlocked_ioctl = video_ioctl2,
};

static const struct v4l2_ioctl_ops ioctl_operations = {
	.vidioc_querycap = query_capabilities,
	.vidioc_enum_fmt_vid_cap = list_format,
	.vidioc_enum_fmt_vid_out = list_format,
	.vidioc_g_fmt_vid_cap_mplane = get_format,
	.vidioc_g_fmt_vid_out_mplane = get_format,
	.vidioc_try_fmt_vid_cap_mplane = try_format,
	.vidioc_try_fmt_vid_out_mplane = try_format,
	.vidioc_s_fmt_vid_cap_mplane = set_format,
	.vidioc_s_fmt_vid_out_mplane = set_format,
	.vidioc_g_selection = get_selection,
	.vidioc_reqbufs = v4l2_m2m_ioctl_reqbufs,
	.vidioc_querybuf = v4l2_m2m_ioctl_querybuf,
	.vidioc_qbuf = v4l2_m2m_ioctl_qbuf,
	.vidioc_dqbuf = v4l2_m2m_ioctl_dqbuf,
	.vidioc_expbuf = v4l2_m2m_ioctl_expbuf,
	.vidioc_streamon = v4l2_m2m_ioctl_streamon,
	.vidioc_streamoff = v4l2_m2m_ioctl_streamoff,
	.vidioc_decoder_cmd = decoder_command,
	.vidioc_try_decoder_cmd = v4l2_m2m_ioctl_try_decoder_cmd,
	.vidioc_subscribe_event = subscribe,
	.vidioc_unsubscribe_event = v4l2_event_unsubscribe,
};

/* As in the real drivers, the firmware works at its own pace, and not in the framework's jobs. */
static int never_ready(void *session) { return 0; }
static void never_run(void *session) {}
static const struct v4l2_m2m_ops job_operations = { .job_ready = never_ready, .device_run = never_run };

static int update_node(void)
{
	int error;

	if (!present && node) {
		video_unregister_device(node);
		node = NULL;
	}
	if (!present || node)
		return 0;
	node = video_device_alloc();
	if (!node)
		return -ENOMEM;
	strscpy(node->name, model->name);
	node->vfl_dir = VFL_DIR_M2M;
	node->device_caps = V4L2_CAP_VIDEO_M2M_MPLANE | V4L2_CAP_STREAMING;
	node->fops = &file_operations;
	node->ioctl_ops = &ioctl_operations;
	node->release = video_device_release;
	node->lock = &lock;
	node->ctrl_handler = &controls;
	node->v4l2_dev = &v4l2;
	error = video_register_device(node, VFL_TYPE_VIDEO, model->node);
	if (error) {
		video_device_release(node);
		node = NULL;
	}
	return error;
}

static int set_switch(const char *value, const struct kernel_param *parameter)
{
	int error = param_set_int(value, parameter);

	notify();
	return error ?: m2m ? update_node() : 0;
}

static const struct kernel_param_ops switch_operations = { .set = set_switch, .get = param_get_int };

module_param_named(driver, driver_name, charp, 0444);
module_param_cb(present, &switch_operations, &present, 0644);
MODULE_PARM_DESC(present, "Whether the video node exists");
module_param_cb(stall_after, &switch_operations, &stall_after, 0644);
MODULE_PARM_DESC(stall_after, "Counts down the pictures until the firmware stalls; -1 for never");
module_param_cb(wedged, &switch_operations, &wedged, 0644);
MODULE_PARM_DESC(wedged, "During a stall, STREAMOFF holds the driver's lock until its process is killed");
module_param(reorder_frames, int, 0644);
MODULE_PARM_DESC(reorder_frames, "Pictures held back beyond what the stream's own reordering needs");
module_param(uncropped, int, 0644);
MODULE_PARM_DESC(uncropped, "Reports 1088 lines for 1080");
module_param(pictures, int, 0444);
module_param(streams, int, 0444);

/* It stays until the box powers off. */
static int __init vpu_init(void)
{
	struct platform_device *device;

	while (driver < ARRAY_SIZE(models) && strcmp(models[driver].name, driver_name))
		driver++;
	if (driver == ARRAY_SIZE(models))
		return -EINVAL;
	model = &models[driver];
	device = platform_device_register_simple(model->name, PLATFORM_DEVID_NONE, NULL, 0);
	m2m = v4l2_m2m_init(&job_operations);
	strscpy(v4l2.name, model->name);
	v4l2_ctrl_handler_init(&controls, 1);
	v4l2_ctrl_new_std(&controls, NULL, V4L2_CID_MIN_BUFFERS_FOR_CAPTURE, 1, 32, 1, 1);
	return PTR_ERR_OR_ZERO(device) ?: PTR_ERR_OR_ZERO(m2m) ?: v4l2_device_register(&device->dev, &v4l2) ?:
	       misc_register(&firmware_node) ?: update_node();
}
module_init(vpu_init);

MODULE_DESCRIPTION("A video decoder like a Raspberry Pi's, an Amlogic's or a Rockchip's");
MODULE_LICENSE("GPL");
