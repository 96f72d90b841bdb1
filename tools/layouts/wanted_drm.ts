import type { WantedLibrary } from "./measure.ts";

export const WANTED_DRM: WantedLibrary = {
  name: "drm",
  headers: ["xf86drm.h", "xf86drmMode.h", "drm_fourcc.h"],
  major: "2",
  structs: {
    drmVersion: "name:8",
    drmModeRes: "count_crtcs:4 crtcs:8 count_connectors:4 connectors:8",
    drmModeConnector: `connector_type:4 connector_type_id:4 connection:4 count_modes:4 modes:8 count_props:4
        props:8 prop_values:8`,
    drmModePropertyBlobRes: "length:4 data:8",
    drmModeModeInfo: "clock:4 hdisplay:2 htotal:2 vdisplay:2 vtotal:2 flags:4 type:4",
    drmModeCrtc: "mode_valid:4 mode:68",
    drmModePlaneRes: "count_planes:4 planes:8",
    drmModePlane: "count_formats:4 formats:8 possible_crtcs:4",
    drmModeFormatModifierIterator: "fmt:4 mod:8",
    drmModeObjectProperties: "count_props:4 props:8 prop_values:8",
    drmModePropertyRes: "flags:4 name:32 count_values:4 values:8 count_enums:4 enums:8",
    "struct drm_mode_property_enum": "value:8 name:32",
    "struct drm_mode_create_dumb": "height:4 width:4 bpp:4 handle:4 pitch:4 size:8",
    "struct drm_mode_map_dumb": "handle:4 offset:8",
    "struct drm_mode_destroy_dumb": "handle:4",
    "struct drm_gem_close": "handle:4",
    "struct hdr_output_metadata": "metadata_type:4 hdmi_metadata_type1:26",
    "struct hdr_metadata_infoframe": `eotf:1 metadata_type:1 display_primaries:12 white_point:4
        max_display_mastering_luminance:2 min_display_mastering_luminance:2 max_cll:2 max_fall:2`,
    "struct drm_event": "type:4 length:4",
    "struct drm_event_vblank": "tv_sec:4 tv_usec:4",
  },
  constants: `DRM_CLIENT_CAP_ATOMIC DRM_MODE_CONNECTED DRM_MODE_TYPE_PREFERRED DRM_MODE_FLAG_INTERLACE
      DRM_MODE_OBJECT_CRTC DRM_MODE_OBJECT_CONNECTOR DRM_MODE_OBJECT_PLANE DRM_PLANE_TYPE_PRIMARY
      DRM_PLANE_TYPE_OVERLAY DRM_MODE_ATOMIC_TEST_ONLY DRM_MODE_ATOMIC_NONBLOCK DRM_MODE_ATOMIC_ALLOW_MODESET
      DRM_MODE_PAGE_FLIP_EVENT DRM_EVENT_FLIP_COMPLETE DRM_IOCTL_MODE_CREATE_DUMB DRM_IOCTL_MODE_MAP_DUMB
      DRM_IOCTL_MODE_DESTROY_DUMB DRM_FORMAT_YUV420 DRM_FORMAT_NV12 DRM_FORMAT_XRGB8888 DRM_FORMAT_P010
      DRM_FORMAT_ARGB8888 DRM_FORMAT_R8 DRM_FORMAT_R16 DRM_FORMAT_GR88 DRM_FORMAT_RG88 DRM_FORMAT_GR1616
      DRM_FORMAT_RG1616 DRM_MODE_FB_MODIFIERS DRM_MODE_PROP_IMMUTABLE DRM_IOCTL_GEM_CLOSE
      DRM_FORMAT_YUYV DRM_MODE_PROP_RANGE`,
};
