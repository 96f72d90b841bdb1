/*
 * The display hardware of each box, as Linux 7.3's drivers describe it: one CRTC's planes, in the order in which
 * the driver lists them. Formats that no video player uses are left out.
 */
#include <drm/drm_color_mgmt.h>
#include <drm/drm_fourcc.h>

#define F(name) DRM_FORMAT_##name
#define FORMATS(...) (const u32[]){ __VA_ARGS__, 0 }
#define RGB F(XRGB8888), F(ARGB8888), F(XBGR8888), F(ABGR8888), F(RGB565)

/* Source size over destination size, in 16.16 fixed point. */
#define SCALES(up, down) .min_scale = (1 << 16) / (up), .max_scale = (down) << 16
#define UNSCALED SCALES(1, 1)

#define BT601_709 (BIT(DRM_COLOR_YCBCR_BT601) | BIT(DRM_COLOR_YCBCR_BT709))
#define BT601_709_2020 (BT601_709 | BIT(DRM_COLOR_YCBCR_BT2020))

enum zpos_kind { NO_ZPOS, FIXED_ZPOS, MOVABLE_ZPOS };

struct box_plane {
	enum drm_plane_type type;
	/* Ends with 0. The list of planes ends with one that has none. */
	const u32 *formats;
	int min_scale, max_scale;
	enum zpos_kind zpos_kind;
	int zpos;
	/* The choices of COLOR_ENCODING. With none, there is no COLOR_RANGE either. */
	u32 encodings;
	bool must_fill_screen, afbc_only;
};

struct box {
	const char *name, *driver;
	/* Of the device tree's root: the board, then the chip. */
	const char *compatible[2];
	const struct box_plane *planes;
	int min_zpos, max_zpos;
	/* How a plane with no COLOR_ENCODING reads YUV. */
	enum drm_color_encoding fixed_encoding;
	int max_width, max_height, pitch_alignment;
	int max_clock_khz;
	bool colorspace, hdr_metadata;
	/* "max bpc" goes from 8 to this. It starts at 0, outside its range, where a reset of the state wipes it. */
	int max_bpc, initial_bpc;
	enum { OTHER_RULES, I915_RULES, VC4_RULES, VOP_RULES, VOP2_RULES } rules;
};

/* i915/display/skl_universal_plane.c, intel_cursor.c */
#define SKL_FORMATS RGB, F(XRGB2101010), F(XBGR2101010), F(YUYV), F(YVYU), F(UYVY), F(VYUY), F(XYUV8888)
#define GLK_PLANAR_FORMATS SKL_FORMATS, F(NV12), F(P010), F(P012), F(P016)
#define I915_PLANE(kind, z, matrices, ...) \
	{ DRM_PLANE_TYPE_##kind, FORMATS(__VA_ARGS__), 1, 0x30000 - 1, FIXED_ZPOS, z, matrices }
#define I915_CURSOR(z) { DRM_PLANE_TYPE_CURSOR, FORMATS(F(ARGB8888)), UNSCALED, FIXED_ZPOS, z }

static const struct box_plane gemini_lake_planes[] = {
	I915_PLANE(PRIMARY, 0, BT601_709_2020, GLK_PLANAR_FORMATS),
	I915_PLANE(OVERLAY, 1, BT601_709_2020, GLK_PLANAR_FORMATS),
	I915_PLANE(OVERLAY, 2, BT601_709_2020, SKL_FORMATS),
	I915_PLANE(OVERLAY, 3, BT601_709_2020, SKL_FORMATS),
	I915_CURSOR(4),
	{}
};

static const struct box_plane skylake_planes[] = {
	I915_PLANE(PRIMARY, 0, BT601_709, SKL_FORMATS),
	I915_PLANE(OVERLAY, 1, BT601_709, SKL_FORMATS),
	I915_CURSOR(2),
	{}
};

/* vc4/vc4_plane.c */
static const u32 vc4_formats[] = {
	RGB, F(RGB888), F(BGR888), F(YUV422), F(YVU422), F(YUV444), F(YVU444), F(YUV420), F(YVU420),
	F(NV12), F(NV21), F(NV16), F(NV61), F(P030), F(XRGB2101010), F(ARGB2101010), 0
};
#define VC4_PLANE(kind, zpos_kind, z) { DRM_PLANE_TYPE_##kind, vc4_formats, 1, INT_MAX, zpos_kind, z, BT601_709_2020 }
#define VC4_OVERLAY(z) VC4_PLANE(OVERLAY, MOVABLE_ZPOS, z)
#define VC4_OVERLAYS(z) VC4_OVERLAY(z), VC4_OVERLAY(z + 1), VC4_OVERLAY(z + 2), VC4_OVERLAY(z + 3)

static const struct box_plane vc4_planes[] = {
	VC4_PLANE(PRIMARY, FIXED_ZPOS, 0),
	VC4_OVERLAYS(1), VC4_OVERLAYS(5), VC4_OVERLAYS(9), VC4_OVERLAYS(13),
	VC4_PLANE(CURSOR, MOVABLE_ZPOS, 17),
	{}
};

/* rockchip/rockchip_vop_reg.c (the big VOP), rockchip_vop2_reg.c */
#define VOP_RGB RGB, F(RGB888), F(BGR888)
#define VOP_YUV F(NV12), F(NV21), F(NV16), F(NV61), F(NV24), F(NV42), F(NV15), F(NV20), F(NV30)

static const struct box_plane rk3399_planes[] = {
	{ DRM_PLANE_TYPE_PRIMARY, FORMATS(VOP_RGB, VOP_YUV), SCALES(8, 8) },
	{ DRM_PLANE_TYPE_CURSOR, FORMATS(VOP_RGB), UNSCALED },
	{ DRM_PLANE_TYPE_OVERLAY, FORMATS(VOP_RGB, VOP_YUV), SCALES(8, 8) },
	{ DRM_PLANE_TYPE_OVERLAY, FORMATS(VOP_RGB), UNSCALED },
	{}
};

#define VOP2_PLANE(kind, z, afbc, ...) \
	{ DRM_PLANE_TYPE_##kind, FORMATS(__VA_ARGS__), SCALES(8, 8), MOVABLE_ZPOS, z, .afbc_only = afbc }

/* Two each of Smart, Esmart and Cluster windows. */
static const struct box_plane rk3568_planes[] = {
	VOP2_PLANE(PRIMARY, 0, false, VOP_RGB),
	VOP2_PLANE(OVERLAY, 1, false, VOP_RGB),
	VOP2_PLANE(OVERLAY, 2, false, VOP_RGB, VOP_YUV, F(YVYU), F(VYUY)),
	VOP2_PLANE(OVERLAY, 3, false, VOP_RGB, VOP_YUV, F(YVYU), F(VYUY)),
	VOP2_PLANE(OVERLAY, 4, true, VOP_RGB, F(YUV420_8BIT), F(YUV420_10BIT), F(YUYV), F(Y210)),
	VOP2_PLANE(OVERLAY, 5, true, VOP_RGB, F(YUV420_8BIT), F(YUV420_10BIT), F(YUYV), F(Y210)),
	{}
};

/* meson/meson_plane.c, meson_overlay.c */
static const struct box_plane meson_planes[] = {
	{ DRM_PLANE_TYPE_PRIMARY, FORMATS(RGB, F(RGB888)), SCALES(5, 1), FIXED_ZPOS, 1, .must_fill_screen = true },
	{ DRM_PLANE_TYPE_OVERLAY, FORMATS(F(YUYV), F(NV12), F(NV21), F(YUV444), F(YUV422), F(YUV420), F(YUV411), F(YUV410)),
	  SCALES(5, 5), FIXED_ZPOS, 0 },
	{}
};

static const struct box boxes[] = {
	{
		.name = "intel", .driver = "i915", .planes = gemini_lake_planes, .rules = I915_RULES,
		.max_width = 16384, .max_height = 16384, .pitch_alignment = 64, .max_clock_khz = 594000,
		.colorspace = true, .hdr_metadata = true, .max_bpc = 12, .initial_bpc = 12,
	}, {
		.name = "old-intel", .driver = "i915", .planes = skylake_planes, .rules = I915_RULES,
		.max_width = 16384, .max_height = 16384, .pitch_alignment = 64, .max_clock_khz = 300000,
		.colorspace = true, .max_bpc = 12, .initial_bpc = 12,
	}, {
		/* HDMI 2.0 is off unless config.txt turns it on. */
		.name = "pi4", .driver = "vc4", .compatible = { "raspberrypi,4-model-b", "brcm,bcm2711" },
		.planes = vc4_planes, .min_zpos = 1, .max_zpos = 17, .rules = VC4_RULES,
		.max_width = 7680, .max_height = 7680, .pitch_alignment = 1, .max_clock_khz = 340000,
		.colorspace = true, .hdr_metadata = true, .max_bpc = 12, .initial_bpc = 12,
	}, {
		.name = "rockchip", .driver = "rockchip", .compatible = { "pine64,rockpro64", "rockchip,rk3399" },
		.planes = rk3399_planes, .fixed_encoding = DRM_COLOR_YCBCR_BT601, .rules = VOP_RULES,
		.max_width = 4096, .max_height = 4096, .pitch_alignment = 64, .max_clock_khz = 594000,
		.hdr_metadata = true, .max_bpc = 16,
	}, {
		.name = "rk3568", .driver = "rockchip", .compatible = { "radxa,rock3a", "rockchip,rk3568" },
		.planes = rk3568_planes, .max_zpos = 5, .fixed_encoding = DRM_COLOR_YCBCR_BT709, .rules = VOP2_RULES,
		.max_width = 4096, .max_height = 2304, .pitch_alignment = 64, .max_clock_khz = 594000,
		.hdr_metadata = true, .max_bpc = 16,
	}, {
		/* The video plane's YUV goes out unconverted, in a signal that is marked BT.709. */
		.name = "amlogic", .driver = "meson", .compatible = { "amediatech,x96-max", "amlogic,g12a" },
		.planes = meson_planes, .fixed_encoding = DRM_COLOR_YCBCR_BT709,
		.max_width = 3840, .max_height = 2160, .pitch_alignment = 64, .max_clock_khz = 594000,
		.hdr_metadata = true, .max_bpc = 8,
	},
};
