/* How vpu_firmware.c talks to the driver in vpu.c, through /dev/vpu. Each call blocks, and fails once its stream is over. */
#include <linux/ioctl.h>
#include <linux/types.h>

#define VPU_MAX_PACKET_BYTES (8 << 20)

struct vpu_stream {
	__u32 coded_format;   /* a V4L2 fourcc */
	__u32 reorder_frames; /* to hold back, beyond what the stream needs */
};

struct vpu_packet {
	void *data; /* room for VPU_MAX_PACKET_BYTES */
	__u64 timestamp;
	__u32 size; /* 0 asks for a drain */
};

/* Planar 4:2:0. With no width, it only ends a drain. */
struct vpu_picture {
	const __u8 *planes[3];
	__u32 strides[3];
	__u32 width, height, field, is_last;
	__u64 timestamp;
};

#define VPU_ACCEPT _IOR('v', 1, struct vpu_stream) /* ties this descriptor to the next stream that starts */
#define VPU_GET_PACKET _IOWR('v', 2, struct vpu_packet)
#define VPU_PUT_PICTURE _IOW('v', 3, struct vpu_picture)
