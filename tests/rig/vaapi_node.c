// SPDX-License-Identifier: GPL-2.0
/*
 * Intel graphics as a program finds it: an 8086 display device on PCI, with a render node whose driver is
 * called i915, from which libva picks its own driver. All that the node does is keep handles to dma-bufs.
 */
#include <drm/drm_drv.h>
#include <drm/drm_file.h>
#include <drm/drm_gem.h>
#include <drm/drm_gem_shmem_helper.h>
#include <drm/drm_ioctl.h>
#include <linux/module.h>
#include <linux/pci.h>
#include <linux/unaligned.h>

/* Bus 0 is User-Mode Linux's own. */
#define BUS 1
#define SLOT PCI_DEVFN(2, 0)

static ushort device = 0x46d1;
module_param(device, ushort, 0444);
MODULE_PARM_DESC(device, "PCI device id; Alder Lake-N by default");

static u8 config[PCI_CFG_SPACE_SIZE];

static int read_config(struct pci_bus *bus, unsigned int devfn, int where, int size, u32 *value)
{
	*value = devfn == SLOT ? 0 : ~0;
	if (devfn == SLOT && where + size <= sizeof(config))
		memcpy(value, config + where, size);
	return PCIBIOS_SUCCESSFUL;
}

static int write_config(struct pci_bus *bus, unsigned int devfn, int where, int size, u32 value)
{
	return PCIBIOS_SUCCESSFUL;
}

static struct pci_ops bus_ops = { .read = read_config, .write = write_config };
static struct resource bus_numbers = { .start = BUS, .end = BUS, .flags = IORESOURCE_BUS };

DEFINE_DRM_GEM_FOPS(node_fops);

static const struct drm_driver node_driver = {
	.driver_features = DRIVER_GEM | DRIVER_RENDER,
	.fops = &node_fops,
	DRM_GEM_SHMEM_DRIVER_OPS,
	.name = "i915",
	.desc = "Stand-in for Intel graphics",
	.major = 1,
	.minor = 6,
};

static int probe(struct pci_dev *pci, const struct pci_device_id *id)
{
	struct drm_device *drm = drm_dev_alloc(&node_driver, &pci->dev);

	return IS_ERR(drm) ? PTR_ERR(drm) : drm_dev_register(drm, 0);
}

static const struct pci_device_id ids[] = { { PCI_DEVICE(PCI_VENDOR_ID_INTEL, PCI_ANY_ID) }, {} };
static struct pci_driver pci_driver = { .name = "i915", .id_table = ids, .probe = probe };

static int __init node_init(void)
{
	struct pci_host_bridge *bridge = pci_alloc_host_bridge(0);

	if (!bridge)
		return -ENOMEM;
	put_unaligned_le16(PCI_VENDOR_ID_INTEL, config + PCI_VENDOR_ID);
	put_unaligned_le16(device, config + PCI_DEVICE_ID);
	put_unaligned_le16(PCI_CLASS_DISPLAY_VGA, config + PCI_CLASS_DEVICE);
	pci_add_resource(&bridge->windows, &bus_numbers);
	bridge->busnr = BUS;
	bridge->ops = &bus_ops;
	return pci_host_probe(bridge) ?: pci_register_driver(&pci_driver);
}
module_init(node_init);

MODULE_DESCRIPTION("A render node on PCI for the stand-in VA-API driver");
MODULE_LICENSE("GPL");
