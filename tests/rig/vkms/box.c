/* Makes vkms behave as the driver of the box that `vkms.box=` names. It is compiled as part of vkms_output.c. */
#include <linux/proc_fs.h>

#include <drm/drm_atomic.h>
#include <drm/drm_atomic_helper.h>
#include <drm/drm_blend.h>
#include <drm/drm_drv.h>
#include <drm/drm_edid.h>
#include <drm/drm_gem_framebuffer_helper.h>
#include <drm/drm_gem_shmem_helper.h>

#include "boxes.h"

#define PANEL_DEVICE "panel"
#define I915_SCALERS 2

const struct box *vkms_box;

static char *box_name;
module_param_named(box, box_name, charp, 0444);

enum { NO_PANEL, PANEL_ON_SAME_CARD, PANEL_ON_OWN_CARD };
static int panel;
module_param(panel, int, 0444);

/* For `witness` to read. */
static int fixed_encoding;
module_param(fixed_encoding, int, 0444);

static ssize_t compatible_show(struct kobject *node, struct kobj_attribute *attribute, char *text)
{
	return sprintf(text, "%s%c%s%c", vkms_box->compatible[0], 0, vkms_box->compatible[1], 0);
}

/* This kernel has no device tree, so the one file that names the chip is made by hand. */
static int add_device_tree(void)
{
	static struct kobj_attribute compatible = __ATTR_RO(compatible);
	struct kobject *base = kobject_create_and_add("base", kobject_create_and_add("devicetree", firmware_kobj));

	proc_symlink("device-tree", NULL, "/sys/firmware/devicetree/base");
	return sysfs_create_file(base, &compatible.attr);
}

static int create_dumb(struct drm_file *file, struct drm_device *dev, struct drm_mode_create_dumb *args)
{
	u32 width = args->width;
	int error;

	args->width = roundup(width, max(1u, vkms_box->pitch_alignment * 8 / args->bpp));
	error = drm_gem_shmem_dumb_create(file, dev, args);
	args->width = width;
	return error;
}

/* Runs once at boot, where these small allocations do not fail. */
static struct vkms_config *create_config(const char *name, int connector_count)
{
	struct vkms_config *config = vkms_config_create(name);
	struct vkms_config_crtc *crtc = vkms_config_create_crtc(config);
	int error = 0;

	for (const struct box_plane *each = vkms_box->planes; each->formats; each++) {
		struct vkms_config_plane *plane = vkms_config_create_plane(config);

		vkms_config_plane_set_type(plane, each->type);
		error |= vkms_config_plane_attach_crtc(plane, crtc);
	}
	while (connector_count--) {
		struct vkms_config_encoder *encoder = vkms_config_create_encoder(config);

		error |= vkms_config_encoder_attach_crtc(encoder, crtc);
		error |= vkms_config_connector_attach_encoder(vkms_config_create_connector(config), encoder);
	}
	BUG_ON(error);
	return config;
}

int vkms_box_init(struct drm_driver *driver)
{
	if (!box_name)
		return 0;
	for (int i = 0; i < ARRAY_SIZE(boxes); i++)
		if (!strcmp(boxes[i].name, box_name))
			vkms_box = &boxes[i];
	if (!vkms_box)
		panic("vkms has no box \"%s\"", box_name);
	driver->name = (char *)vkms_box->driver;
	driver->dumb_create = create_dumb;
	fixed_encoding = vkms_box->fixed_encoding;
	if (vkms_box->compatible[0] && add_device_tree())
		return -ENOMEM;
	return panel == PANEL_ON_OWN_CARD ? vkms_create(create_config(PANEL_DEVICE, 1)) : 0;
}

struct vkms_config *vkms_box_config(void)
{
	return create_config(DEFAULT_DEVICE_NAME, panel == PANEL_ON_SAME_CARD ? 2 : 1);
}

void vkms_box_finish(struct drm_device *dev)
{
	struct drm_connector *connector;

	dev->mode_config.min_width = dev->mode_config.min_height = 0;
	dev->mode_config.max_width = vkms_box->max_width;
	dev->mode_config.max_height = vkms_box->max_height;
	list_for_each_entry(connector, &dev->mode_config.connector_list, head)
		connector->state->max_requested_bpc = vkms_box->initial_bpc;
}

struct vkms_plane *vkms_box_plane(struct drm_device *dev, const struct drm_plane_funcs *funcs,
				  const struct drm_plane_helper_funcs *helpers)
{
	static const u64 afbc[] = {
		DRM_FORMAT_MOD_ARM_AFBC(AFBC_FORMAT_MOD_BLOCK_SIZE_16x16 | AFBC_FORMAT_MOD_SPARSE), DRM_FORMAT_MOD_INVALID
	};
	const struct box_plane *model = &vkms_box->planes[dev->mode_config.num_total_plane];
	struct vkms_plane *plane;
	int format_count = 0;

	while (model->formats[format_count])
		format_count++;
	plane = drmm_universal_plane_alloc(dev, struct vkms_plane, base, 0, funcs, model->formats, format_count,
					   model->afbc_only ? afbc : NULL, model->type, NULL);
	if (IS_ERR(plane))
		return plane;
	drm_plane_helper_add(&plane->base, helpers);
	if (model->zpos_kind == FIXED_ZPOS)
		drm_plane_create_zpos_immutable_property(&plane->base, model->zpos);
	if (model->zpos_kind == MOVABLE_ZPOS)
		drm_plane_create_zpos_property(&plane->base, model->zpos, vkms_box->min_zpos, vkms_box->max_zpos);
	if (model->encodings)
		drm_plane_create_color_properties(&plane->base, model->encodings,
						  BIT(DRM_COLOR_YCBCR_LIMITED_RANGE) | BIT(DRM_COLOR_YCBCR_FULL_RANGE),
						  DRM_COLOR_YCBCR_BT709, DRM_COLOR_YCBCR_LIMITED_RANGE);
	return plane;
}

/* Gemini Lake also needs one to bring NV12's chroma to full size. */
static bool needs_i915_scaler(const struct drm_plane_state *state)
{
	return drm_rect_width(&state->src) >> 16 != drm_rect_width(&state->dst) ||
	       drm_rect_height(&state->src) >> 16 != drm_rect_height(&state->dst) ||
	       drm_format_info_is_yuv_semiplanar(state->fb->format);
}

static bool driver_accepts(const struct drm_plane_state *state, const struct drm_crtc_state *crtc)
{
	const struct drm_format_info *format = state->fb->format;
	int x = state->src.x1 >> 16, y = state->src.y1 >> 16;
	int width = drm_rect_width(&state->src) >> 16, height = drm_rect_height(&state->src) >> 16;
	int source_side = min(width, height), screen_side = min(drm_rect_width(&state->dst), drm_rect_height(&state->dst));

	switch (vkms_box->rules) {
	case I915_RULES: /* i9xx_cursor_size_ok, intel_plane_check_src_coordinates, skl_update_scaler */
		if (state->plane->type == DRM_PLANE_TYPE_CURSOR)
			return (state->crtc_w == 64 || state->crtc_w == 128 || state->crtc_w == 256) &&
			       state->crtc_h >= 8 && state->crtc_h <= state->crtc_w;
		if (x % format->hsub || width % format->hsub || y % format->vsub || height % format->vsub)
			return false;
		return !needs_i915_scaler(state) ||
		       (!(crtc->mode.flags & DRM_MODE_FLAG_INTERLACE) && max(width, height) <= 4096 && screen_side >= 8 &&
			source_side >= (drm_format_info_is_yuv_semiplanar(format) ? 16 : 8));
	case VC4_RULES: /* vc4_format_mod_supported: only in SAND columns, which nothing here makes */
		return format->format != DRM_FORMAT_P030;
	case VOP2_RULES: /* vop2_plane_atomic_check */
		if (source_side < 4 || screen_side < 4 || (width > drm_rect_width(&state->dst) && width % 2))
			return false;
		fallthrough;
	case VOP_RULES: /* vop_plane_atomic_check */
		return !format->is_yuv || x % 2 == 0;
	default:
		return true;
	}
}

int vkms_box_check_plane(struct drm_plane_state *state, struct drm_crtc_state *crtc)
{
	const struct box_plane *model = &vkms_box->planes[state->plane->index];
	int error = drm_atomic_helper_check_plane_state(state, crtc, model->min_scale, model->max_scale,
							!model->must_fill_screen, true);

	return error ?: !state->visible || driver_accepts(state, crtc) ? 0 : -EINVAL;
}

/* vkms has by now put all of a CRTC's planes into the commit. */
int vkms_box_check(struct drm_atomic_commit *commit)
{
	struct drm_plane_state *state;
	struct drm_crtc_state *crtc_state;
	struct drm_plane *plane;
	struct drm_crtc *crtc;
	int i, scalers = 0;

	if (!vkms_box)
		return 0;
	for_each_new_crtc_in_state(commit, crtc, crtc_state, i) {
		if (crtc_state->enable && crtc_state->mode.clock > vkms_box->max_clock_khz)
			return -EINVAL;
		/* Otherwise an interlaced mode gets two vblanks for each field. */
		drm_mode_set_crtcinfo(&crtc_state->mode, 0);
		drm_mode_set_crtcinfo(&crtc_state->adjusted_mode, 0);
	}
	for_each_new_plane_in_state(commit, plane, state, i)
		scalers += state->fb && state->visible && needs_i915_scaler(state);
	return vkms_box->rules == I915_RULES && scalers > I915_SCALERS ? -EINVAL : 0;
}

struct drm_framebuffer *vkms_box_framebuffer(struct drm_device *dev, struct drm_file *file,
					     const struct drm_format_info *info, const struct drm_mode_fb_cmd2 *request)
{
	/* intel_framebuffer_init */
	for (int i = 0; vkms_box && vkms_box->rules == I915_RULES && i < info->num_planes; i++)
		if (request->handles[i] != request->handles[0] || request->pitches[i] % 64)
			return ERR_PTR(-EINVAL);
	return drm_gem_fb_create(dev, file, info, request);
}

int vkms_box_connector_type(struct drm_device *dev)
{
	if (!vkms_box)
		return DRM_MODE_CONNECTOR_VIRTUAL;
	if (!strcmp(dev_name(dev->dev), PANEL_DEVICE) || (panel == PANEL_ON_SAME_CARD && !dev->mode_config.num_connector))
		return DRM_MODE_CONNECTOR_eDP;
	return DRM_MODE_CONNECTOR_HDMIA;
}

void vkms_box_connector(struct drm_connector *connector)
{
	if (!vkms_box)
		drm_connector_attach_edid_property(connector); /* The core gives it to every type but Virtual. */
	if (!vkms_box || vkms_box->hdr_metadata)
		drm_connector_attach_hdr_output_metadata_property(connector);
	if ((!vkms_box || vkms_box->colorspace) && !drm_mode_create_hdmi_colorspace_property(connector, 0))
		drm_connector_attach_colorspace_property(connector);
	if (!vkms_box)
		return;
	connector->interlace_allowed = true;
	drm_atomic_helper_connector_reset(connector);
	drm_connector_attach_max_bpc_property(connector, 8, vkms_box->max_bpc);
}

enum drm_mode_status vkms_box_mode_valid(struct drm_connector *connector, const struct drm_display_mode *mode)
{
	if (!vkms_box)
		return MODE_OK;
	return mode->clock > vkms_box->max_clock_khz ? MODE_CLOCK_HIGH : MODE_OK;
}
