/* Where vkms asks box.c how the box's real driver would behave. */
#include <drm/drm_connector.h>
#include <drm/drm_crtc.h>
#include <drm/drm_fourcc.h>

struct box;
struct drm_driver;
struct drm_mode_fb_cmd2;
struct vkms_config;
struct vkms_plane;

/* NULL for the plain device. */
extern const struct box *vkms_box;

int vkms_box_init(struct drm_driver *driver);
struct vkms_config *vkms_box_config(void);
void vkms_box_finish(struct drm_device *dev);
struct vkms_plane *vkms_box_plane(struct drm_device *dev, const struct drm_plane_funcs *funcs,
				  const struct drm_plane_helper_funcs *helpers);
int vkms_box_check_plane(struct drm_plane_state *state, struct drm_crtc_state *crtc);
int vkms_box_check(struct drm_atomic_commit *commit);
struct drm_framebuffer *vkms_box_framebuffer(struct drm_device *dev, struct drm_file *file,
					     const struct drm_format_info *info, const struct drm_mode_fb_cmd2 *request);
int vkms_box_connector_type(struct drm_device *dev);
void vkms_box_connector(struct drm_connector *connector);
enum drm_mode_status vkms_box_mode_valid(struct drm_connector *connector, const struct drm_display_mode *mode);
