import type { WantedLibrary } from "./measure.ts";

export const WANTED_CEC: WantedLibrary = {
  name: "cec",
  headers: ["sys/ioctl.h", "linux/cec.h"],
  major: "1",
  structs: {
    "struct cec_caps": "driver:32 name:32 capabilities:4",
    "struct cec_log_addrs": `log_addr_mask:2 cec_version:1 num_log_addrs:1 vendor_id:4 flags:4 osd_name:15
      primary_device_type:4 log_addr_type:4 all_device_types:4`,
    "struct cec_connector_info": "type:4 drm:8",
    "struct cec_drm_connector_info": "card_no:4 connector_id:4",
    "struct cec_msg": "len:4 msg:16 tx_status:1",
    "struct cec_event": "event:4",
  },
  constants:
    `CEC_ADAP_G_CAPS CEC_ADAP_G_PHYS_ADDR CEC_ADAP_S_PHYS_ADDR CEC_ADAP_G_LOG_ADDRS CEC_ADAP_S_LOG_ADDRS
    CEC_ADAP_G_CONNECTOR_INFO CEC_TRANSMIT CEC_RECEIVE CEC_DQEVENT CEC_S_MODE
    CEC_CAP_PHYS_ADDR CEC_CAP_LOG_ADDRS CEC_CAP_TRANSMIT CEC_CAP_RC CEC_CAP_NEEDS_HPD
    CEC_MODE_INITIATOR CEC_MODE_EXCL_FOLLOWER CEC_CONNECTOR_TYPE_DRM CEC_PHYS_ADDR_INVALID CEC_VENDOR_ID_NONE
    CEC_LOG_ADDRS_FL_ALLOW_RC_PASSTHRU CEC_OP_CEC_VERSION_1_4 CEC_OP_PRIM_DEVTYPE_PLAYBACK
    CEC_LOG_ADDR_TYPE_PLAYBACK CEC_OP_ALL_DEVTYPE_PLAYBACK`,
};
