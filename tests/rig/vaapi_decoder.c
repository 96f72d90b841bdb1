/*
 * The decoding of the stand-in VA-API driver. A driver gets parsed headers and raw slices. This writes the
 * headers back as a stream, and has libavcodec decode that in software.
 *
 * VA-API leaves out some of what that needs, so these are refused: H.264 with pic_order_cnt_type 1, and HEVC
 * with reference picture sets in its SPS. HEVC's scaling lists are taken to be the default ones.
 */
#include "vaapi.h"

#define HISTORY 64

enum { H264_IDR = 5, H264_SPS = 7, H264_PPS = 8 };
enum { HEVC_VPS = 32, HEVC_SPS = 33, HEVC_PPS = 34 };
enum { MPEG2_PICTURE = 0, MPEG2_SEQUENCE = 0xb3, MPEG2_EXTENSION = 0xb5 };

struct header { uint8_t bytes[2048]; int bits; };
struct picture_id { VASurfaceID surface; int frame_num, order; };

struct decoder {
	AVCodecContext *codec;
	AVFrame *target, *output;
	bool has_new_target;
	union { VAPictureParameterBufferMPEG2 mpeg2; VAPictureParameterBufferH264 h264; VAPictureParameterBufferHEVC hevc; } picture;
	union { VAIQMatrixBufferMPEG2 mpeg2; VAIQMatrixBufferH264 h264; } matrices;
	union { VASliceParameterBufferBase base; VASliceParameterBufferH264 h264; } slice;
	uint8_t *stream;
	size_t size, capacity;
	int pps_key;
	struct picture_id history[HISTORY];
	unsigned decoded;
};

static void put(struct header *h, int count, uint64_t value)
{
	for (; count--; h->bits++)
		h->bytes[h->bits / 8] |= (value >> count & 1) << (7 - h->bits % 8);
}

static void put_ue(struct header *h, unsigned value) { put(h, 2 * av_log2(value + 1) + 1, value + 1); }
static void put_se(struct header *h, int value) { put_ue(h, value > 0 ? 2 * value - 1 : -2 * value); }
static int get_bit(const uint8_t *bytes, int *at) { return ++*at, bytes[(*at - 1) / 8] >> (7 - (*at - 1) % 8) & 1; }

static unsigned get_ue(const uint8_t *bytes, int *at)
{
	unsigned zeros = 0, value = 1;

	while (!get_bit(bytes, at) && zeros < 16)
		zeros++;
	while (zeros--)
		value = value << 1 | get_bit(bytes, at);
	return value - 1;
}

static void append(struct decoder *d, const void *bytes, size_t size)
{
	if (d->size + size > d->capacity)
		d->stream = realloc(d->stream, d->capacity = 2 * (d->size + size));
	memcpy(d->stream + d->size, bytes, size);
	d->size += size;
}

/* Appends the header with its start code, and empties it. */
static void emit(struct decoder *d, struct header *h)
{
	bool is_nal = d->codec->codec_id != AV_CODEC_ID_MPEG2VIDEO;

	if (is_nal)
		put(h, 1, 1);
	append(d, "\0\0\1", 3);
	for (int i = 0, zeros = 0; i < (h->bits + 7) / 8; i++) {
		if (is_nal && zeros >= 2 && h->bytes[i] <= 3)
			append(d, "\3", 1), zeros = 0;
		append(d, &h->bytes[i], 1);
		zeros = h->bytes[i] ? 0 : zeros + 1;
	}
	*h = (struct header){ 0 };
}

/* ISO/IEC 13818-2, 6.2.2 and 6.2.3 */
static void write_mpeg2_headers(struct decoder *d)
{
	VAPictureParameterBufferMPEG2 *p = &d->picture.mpeg2;
	typeof(p->picture_coding_extension.bits) *x = &p->picture_coding_extension.bits;
	struct header h = { 0 };

	if (x->is_first_field) {
		put(&h, 8, MPEG2_SEQUENCE);
		put(&h, 12, p->horizontal_size);
		put(&h, 12, p->vertical_size);
		put(&h, 8, 0x13); /* square samples, 25 Hz */
		put(&h, 19, 0x7ffff); /* bit_rate, marker_bit */
		put(&h, 11, 0x3fe); /* vbv_buffer_size, constrained_parameters_flag */
		put(&h, 1, 1);
		for (int i = 0; i < 64; i++)
			put(&h, 8, d->matrices.mpeg2.intra_quantiser_matrix[i]);
		put(&h, 1, 1);
		for (int i = 0; i < 64; i++)
			put(&h, 8, d->matrices.mpeg2.non_intra_quantiser_matrix[i]);
		emit(d, &h);
		put(&h, 12, MPEG2_EXTENSION << 4 | 1);
		put(&h, 8, 0x44); /* Main profile, High level */
		put(&h, 3, 1); /* not progressive_sequence, 4:2:0 */
		put(&h, 17, 1); /* no size or rate extensions, marker_bit */
		put(&h, 16, 0);
		emit(d, &h);
	}
	put(&h, 8, MPEG2_PICTURE);
	put(&h, 10, 0); /* temporal_reference */
	put(&h, 3, p->picture_coding_type);
	put(&h, 16, 0xffff); /* vbv_delay */
	for (int direction = 1; direction < p->picture_coding_type; direction++)
		put(&h, 4, 7); /* MPEG-1's f_code */
	put(&h, 1, 0);
	emit(d, &h);
	put(&h, 12, MPEG2_EXTENSION << 4 | 8);
	put(&h, 16, p->f_code);
	put(&h, 2, x->intra_dc_precision);
	put(&h, 2, x->picture_structure);
	put(&h, 1, x->top_field_first);
	put(&h, 1, x->frame_pred_frame_dct);
	put(&h, 1, x->concealment_motion_vectors);
	put(&h, 1, x->q_scale_type);
	put(&h, 1, x->intra_vlc_format);
	put(&h, 1, x->alternate_scan);
	put(&h, 1, x->repeat_first_field);
	put(&h, 2, x->progressive_frame ? 3 : 0); /* with chroma_420_type */
	put(&h, 1, 0);
	emit(d, &h);
}

/* ITU-T H.264, 7.3.2.1.1 */
static void write_h264_sps(struct decoder *d)
{
	VAPictureParameterBufferH264 *p = &d->picture.h264;
	typeof(p->seq_fields.bits) *s = &p->seq_fields.bits;
	struct header h = { 0 };

	put(&h, 8, 0x60 | H264_SPS);
	put(&h, 24, 100 << 16 | 51); /* High profile, level 5.1 */
	put_ue(&h, 0);
	put_ue(&h, s->chroma_format_idc);
	put_ue(&h, p->bit_depth_luma_minus8);
	put_ue(&h, p->bit_depth_chroma_minus8);
	put(&h, 2, 0); /* no transform bypass, no scaling matrix */
	put_ue(&h, s->log2_max_frame_num_minus4);
	put_ue(&h, s->pic_order_cnt_type);
	if (s->pic_order_cnt_type == 0)
		put_ue(&h, s->log2_max_pic_order_cnt_lsb_minus4);
	put_ue(&h, p->num_ref_frames);
	put(&h, 1, s->gaps_in_frame_num_value_allowed_flag);
	put_ue(&h, p->picture_width_in_mbs_minus1);
	put_ue(&h, p->picture_height_in_mbs_minus1 >> !s->frame_mbs_only_flag);
	put(&h, 1, s->frame_mbs_only_flag);
	if (!s->frame_mbs_only_flag)
		put(&h, 1, s->mb_adaptive_frame_field_flag);
	put(&h, 1, s->direct_8x8_inference_flag);
	put(&h, 2, 0); /* no cropping, no VUI */
	emit(d, &h);
}

/* VA-API has the matrix in rows, and the stream in zigzag order. */
static void put_scaling_list(struct header *h, const uint8_t *matrix, int side)
{
	int last = 8;

	put(h, 1, 1);
	for (int diagonal = 0; diagonal < 2 * side - 1; diagonal++)
		for (int step = 0; step <= diagonal; step++) {
			int y = diagonal % 2 ? step : diagonal - step, x = diagonal - y;
			if (x >= side || y >= side)
				continue;
			put_se(h, (int8_t)(matrix[y * side + x] - last));
			last = matrix[y * side + x];
		}
}

/* 7.3.2.2. The default counts of references are not given, but the slice's own will do. */
static void write_h264_pps(struct decoder *d, const uint8_t *nal)
{
	VAPictureParameterBufferH264 *p = &d->picture.h264;
	typeof(p->pic_fields.bits) *f = &p->pic_fields.bits;
	int l0 = d->slice.h264.num_ref_idx_l0_active_minus1, l1 = d->slice.h264.num_ref_idx_l1_active_minus1, at = 8;
	struct header h = { 0 };

	get_ue(nal, &at); /* first_mb_in_slice */
	get_ue(nal, &at); /* slice_type */
	int id = get_ue(nal, &at) & 255, key = id << 16 | l0 << 8 | l1;
	if (key == d->pps_key)
		return;
	d->pps_key = key;
	put(&h, 8, 0x60 | H264_PPS);
	put_ue(&h, id);
	put_ue(&h, 0);
	put(&h, 1, f->entropy_coding_mode_flag);
	put(&h, 1, f->pic_order_present_flag);
	put_ue(&h, 0); /* one slice group */
	put_ue(&h, l0);
	put_ue(&h, l1);
	put(&h, 1, f->weighted_pred_flag);
	put(&h, 2, f->weighted_bipred_idc);
	put_se(&h, p->pic_init_qp_minus26);
	put_se(&h, p->pic_init_qs_minus26);
	put_se(&h, p->chroma_qp_index_offset);
	put(&h, 1, f->deblocking_filter_control_present_flag);
	put(&h, 1, f->constrained_intra_pred_flag);
	put(&h, 1, f->redundant_pic_cnt_present_flag);
	put(&h, 1, f->transform_8x8_mode_flag);
	put(&h, 1, 1); /* pic_scaling_matrix_present_flag */
	for (int i = 0; i < 6; i++)
		put_scaling_list(&h, d->matrices.h264.ScalingList4x4[i], 4);
	for (int i = 0; i < 2 * f->transform_8x8_mode_flag; i++)
		put_scaling_list(&h, d->matrices.h264.ScalingList8x8[i], 8);
	put_se(&h, p->second_chroma_qp_index_offset);
	emit(d, &h);
}

/* ITU-T H.265, 7.3.3: Main 10, level 5.1 */
static void put_profile_tier_level(struct header *h)
{
	put(h, 40, 2ull << 32 | 1 << 29);
	put(h, 56, 153);
}

static void put_sub_layer_ordering(struct header *h, VAPictureParameterBufferHEVC *p)
{
	put(h, 1, 1);
	put_ue(h, p->sps_max_dec_pic_buffering_minus1);
	put_ue(h, 0); /* max_num_reorder_pics */
	put_ue(h, 0); /* max_latency_increase_plus1 */
}

/* 7.3.2.1 to 7.3.2.3 */
static void write_hevc_headers(struct decoder *d, const uint8_t *nal)
{
	VAPictureParameterBufferHEVC *p = &d->picture.hevc;
	typeof(p->pic_fields.bits) *f = &p->pic_fields.bits;
	typeof(p->slice_parsing_fields.bits) *s = &p->slice_parsing_fields.bits;
	int at = 17 + s->RapPicFlag; /* slice_pic_parameter_set_id */
	struct header h = { 0 };

	put(&h, 16, HEVC_VPS << 9 | 1);
	put(&h, 32, 0x0c01ffff); /* one layer and sub-layer */
	put_profile_tier_level(&h);
	put_sub_layer_ordering(&h, p);
	put(&h, 9, 4); /* one layer set, no timing, no extension */
	emit(d, &h);

	put(&h, 16, HEVC_SPS << 9 | 1);
	put(&h, 8, 1);
	put_profile_tier_level(&h);
	put_ue(&h, 0);
	put_ue(&h, f->chroma_format_idc);
	put_ue(&h, p->pic_width_in_luma_samples);
	put_ue(&h, p->pic_height_in_luma_samples);
	put(&h, 1, 0); /* conformance_window_flag */
	put_ue(&h, p->bit_depth_luma_minus8);
	put_ue(&h, p->bit_depth_chroma_minus8);
	put_ue(&h, p->log2_max_pic_order_cnt_lsb_minus4);
	put_sub_layer_ordering(&h, p);
	put_ue(&h, p->log2_min_luma_coding_block_size_minus3);
	put_ue(&h, p->log2_diff_max_min_luma_coding_block_size);
	put_ue(&h, p->log2_min_transform_block_size_minus2);
	put_ue(&h, p->log2_diff_max_min_transform_block_size);
	put_ue(&h, p->max_transform_hierarchy_depth_inter);
	put_ue(&h, p->max_transform_hierarchy_depth_intra);
	put(&h, 1 + f->scaling_list_enabled_flag, 2 * f->scaling_list_enabled_flag);
	put(&h, 1, f->amp_enabled_flag);
	put(&h, 1, s->sample_adaptive_offset_enabled_flag);
	put(&h, 1, f->pcm_enabled_flag);
	if (f->pcm_enabled_flag) {
		put(&h, 4, p->pcm_sample_bit_depth_luma_minus1);
		put(&h, 4, p->pcm_sample_bit_depth_chroma_minus1);
		put_ue(&h, p->log2_min_pcm_luma_coding_block_size_minus3);
		put_ue(&h, p->log2_diff_max_min_pcm_luma_coding_block_size);
		put(&h, 1, f->pcm_loop_filter_disabled_flag);
	}
	put_ue(&h, 0); /* num_short_term_ref_pic_sets */
	put(&h, 1, s->long_term_ref_pics_present_flag);
	if (s->long_term_ref_pics_present_flag)
		put_ue(&h, 0);
	put(&h, 1, s->sps_temporal_mvp_enabled_flag);
	put(&h, 1, f->strong_intra_smoothing_enabled_flag);
	put(&h, 2, 0); /* no VUI, no extension */
	emit(d, &h);

	put(&h, 16, HEVC_PPS << 9 | 1);
	put_ue(&h, get_ue(nal, &at));
	put_ue(&h, 0);
	put(&h, 1, s->dependent_slice_segments_enabled_flag);
	put(&h, 1, s->output_flag_present_flag);
	put(&h, 3, p->num_extra_slice_header_bits);
	put(&h, 1, f->sign_data_hiding_enabled_flag);
	put(&h, 1, s->cabac_init_present_flag);
	put_ue(&h, p->num_ref_idx_l0_default_active_minus1);
	put_ue(&h, p->num_ref_idx_l1_default_active_minus1);
	put_se(&h, p->init_qp_minus26);
	put(&h, 1, f->constrained_intra_pred_flag);
	put(&h, 1, f->transform_skip_enabled_flag);
	put(&h, 1, f->cu_qp_delta_enabled_flag);
	if (f->cu_qp_delta_enabled_flag)
		put_ue(&h, p->diff_cu_qp_delta_depth);
	put_se(&h, p->pps_cb_qp_offset);
	put_se(&h, p->pps_cr_qp_offset);
	put(&h, 1, s->pps_slice_chroma_qp_offsets_present_flag);
	put(&h, 1, f->weighted_pred_flag);
	put(&h, 1, f->weighted_bipred_flag);
	put(&h, 1, f->transquant_bypass_enabled_flag);
	put(&h, 1, f->tiles_enabled_flag);
	put(&h, 1, f->entropy_coding_sync_enabled_flag);
	if (f->tiles_enabled_flag) {
		put_ue(&h, p->num_tile_columns_minus1);
		put_ue(&h, p->num_tile_rows_minus1);
		put(&h, 1, 0); /* uniform_spacing_flag */
		for (int i = 0; i < p->num_tile_columns_minus1; i++)
			put_ue(&h, p->column_width_minus1[i]);
		for (int i = 0; i < p->num_tile_rows_minus1; i++)
			put_ue(&h, p->row_height_minus1[i]);
		put(&h, 1, f->loop_filter_across_tiles_enabled_flag);
	}
	put(&h, 1, f->pps_loop_filter_across_slices_enabled_flag);
	put(&h, 1, 1); /* deblocking_filter_control_present_flag */
	put(&h, 1, s->deblocking_filter_override_enabled_flag);
	put(&h, 1, s->pps_disable_deblocking_filter_flag);
	if (!s->pps_disable_deblocking_filter_flag) {
		put_se(&h, p->pps_beta_offset_div2);
		put_se(&h, p->pps_tc_offset_div2);
	}
	put(&h, 1, 0); /* pps_scaling_list_data_present_flag */
	put(&h, 1, s->lists_modification_present_flag);
	put_ue(&h, p->log2_parallel_merge_level_minus2);
	put(&h, 1, s->slice_segment_header_extension_present_flag);
	put(&h, 1, 0);
	emit(d, &h);
}

static bool was_decoded(struct decoder *d, struct picture_id id)
{
	for (unsigned i = 0; i < FFMIN(d->decoded, HISTORY); i++)
		if (!memcmp(&d->history[i], &id, sizeof(id)))
			return true;
	return false;
}

/* A driver is not told of a jump. It shows as a picture whose references never came this way. */
static void flush_after_jump(struct decoder *d, bool is_idr)
{
	bool is_h264 = d->codec->codec_id == AV_CODEC_ID_H264, follows = is_idr;
	VAPictureParameterBufferH264 *h264 = &d->picture.h264;
	VAPictureParameterBufferHEVC *hevc = &d->picture.hevc;
#define H264_ID(p) (struct picture_id){ (p).picture_id, (p).frame_idx, (p).TopFieldOrderCnt }
#define HEVC_ID(p) (struct picture_id){ (p).picture_id, 0, (p).pic_order_cnt }

	for (int i = 0; i < 15; i++)
		follows |= was_decoded(d, is_h264 ? H264_ID(h264->ReferenceFrames[i]) : HEVC_ID(hevc->ReferenceFrames[i]));
	if (!follows) {
		avcodec_flush_buffers(d->codec);
		d->decoded = 0;
	}
	d->history[d->decoded++ % HISTORY] = is_h264 ? H264_ID(h264->CurrPic) : HEVC_ID(hevc->CurrPic);
}

static VAStatus add_slice(struct decoder *d, const uint8_t *bytes, size_t size)
{
	uint8_t start[16] = { 0 };

	memcpy(start, bytes, FFMIN(size, sizeof(start)));
	if (d->codec->codec_id == AV_CODEC_ID_MPEG2VIDEO) {
		if (!d->size)
			write_mpeg2_headers(d);
	} else if (d->codec->codec_id == AV_CODEC_ID_H264) {
		if (d->picture.h264.seq_fields.bits.pic_order_cnt_type == 1)
			return VA_STATUS_ERROR_UNIMPLEMENTED;
		if (!d->size) {
			flush_after_jump(d, (start[0] & 31) == H264_IDR);
			write_h264_sps(d);
			d->pps_key = -1;
		}
		write_h264_pps(d, start);
		append(d, "\0\0\1", 3);
	} else {
		if (d->picture.hevc.num_short_term_ref_pic_sets || d->picture.hevc.num_long_term_ref_pic_sps)
			return VA_STATUS_ERROR_UNIMPLEMENTED;
		if (!d->size) {
			flush_after_jump(d, d->picture.hevc.slice_parsing_fields.bits.IdrPicFlag);
			write_hevc_headers(d, start);
		}
		append(d, "\0\0\1", 3);
	}
	append(d, bytes, size);
	return VA_STATUS_SUCCESS;
}

VAStatus decoder_render(struct decoder *d, VABufferType type, const void *data, size_t size)
{
	switch (type) {
	case VAPictureParameterBufferType:
		memcpy(&d->picture, data, FFMIN(size, sizeof(d->picture)));
		d->size = 0;
		return VA_STATUS_SUCCESS;
	case VAIQMatrixBufferType:
		memcpy(&d->matrices, data, FFMIN(size, sizeof(d->matrices)));
		return VA_STATUS_SUCCESS;
	case VASliceParameterBufferType:
		memcpy(&d->slice, data, FFMIN(size, sizeof(d->slice)));
		return VA_STATUS_SUCCESS;
	case VASliceDataBufferType:
		if (d->slice.base.slice_data_offset + d->slice.base.slice_data_size > size)
			return VA_STATUS_ERROR_INVALID_PARAMETER;
		return add_slice(d, (const uint8_t *)data + d->slice.base.slice_data_offset, d->slice.base.slice_data_size);
	default:
		return VA_STATUS_ERROR_UNSUPPORTED_BUFFERTYPE;
	}
}

/*
 * Pictures are wanted in the order of decoding, so each is caught as it is allocated. libavcodec also makes up
 * missing references: before the picture itself for H.264, and after it otherwise.
 */
static int catch_target(AVCodecContext *codec, AVFrame *frame, int flags)
{
	struct decoder *d = codec->opaque;
	int error = avcodec_default_get_buffer2(codec, frame, flags);

	if (error || (d->has_new_target && codec->codec_id != AV_CODEC_ID_H264))
		return error;
	d->has_new_target = true;
	av_frame_unref(d->target);
	return av_frame_ref(d->target, frame);
}

VAStatus decoder_finish(struct decoder *d, AVFrame *frame)
{
	AVPacket *packet = av_packet_alloc();

	packet->data = d->stream;
	packet->size = d->size;
	d->has_new_target = false;
	int error = d->size ? avcodec_send_packet(d->codec, packet) : AVERROR_INVALIDDATA;
	av_packet_free(&packet);
	while (!avcodec_receive_frame(d->codec, d->output))
		av_frame_unref(d->output);
	d->size = 0;
	if (d->target->buf[0])
		av_frame_ref(frame, d->target);
	return error ? VA_STATUS_ERROR_DECODING_ERROR : VA_STATUS_SUCCESS;
}

struct decoder *decoder_open(enum AVCodecID codec)
{
	struct decoder *d = calloc(1, sizeof(*d));

	d->target = av_frame_alloc();
	d->output = av_frame_alloc();
	d->codec = avcodec_alloc_context3(avcodec_find_decoder(codec));
	d->codec->opaque = d;
	d->codec->get_buffer2 = catch_target;
	d->codec->thread_count = 1;
	d->codec->flags2 |= AV_CODEC_FLAG2_SHOW_ALL;
	d->codec->error_concealment = 0;
	d->codec->log_level_offset = AV_LOG_TRACE; /* The log is the program's. */
	avcodec_open2(d->codec, NULL, NULL);
	return d;
}

void decoder_close(struct decoder *d)
{
	avcodec_free_context(&d->codec);
	av_frame_free(&d->target);
	av_frame_free(&d->output);
	free(d->stream);
	free(d);
}
