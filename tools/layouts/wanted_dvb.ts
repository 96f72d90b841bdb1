// libdvbv5, and the kernel's DVB API, which it passes on unchanged.
import type { WantedLibrary } from "./measure.ts";

/** What version 5.12 of the API appended to its enums, each list after the member that it follows. */
const APPENDED_IN_5_12 = {
  FEC_2_5:
    `FEC_1_3 FEC_1_4 FEC_5_9 FEC_7_9 FEC_8_15 FEC_11_15 FEC_13_18 FEC_9_20 FEC_11_20 FEC_23_36 FEC_25_36
    FEC_13_45 FEC_26_45 FEC_28_45 FEC_32_45 FEC_77_90 FEC_11_45 FEC_4_15 FEC_14_45 FEC_7_15`,
  QAM_4_NR: "QAM_1024 QAM_4096 APSK_8_L APSK_16_L APSK_32_L APSK_64 APSK_64_L",
  GUARD_INTERVAL_PN945: "GUARD_INTERVAL_1_64",
  ROLLOFF_AUTO: "ROLLOFF_15 ROLLOFF_10 ROLLOFF_5",
  SYS_DVBC_ANNEX_C: "SYS_DVBC2",
};

const fallbacks = Object.entries(APPENDED_IN_5_12).flatMap(([last, names]) =>
  names.split(/\s+/).map((name, index) => `#define ${name} (${last} + ${index + 1})`)
);

function family(prefix: string, endings: string): string {
  return endings.split(/\s+/).map((ending) => prefix + ending).join(" ");
}

/** The end of struct dvb_v5_fe_parms differs between versions, so its size is not measured. */
const PARMS_MEMBERS =
  "info version has_v5_stats current_sys num_systems systems legacy_fe lna lnb sat_number";

const parmsOffsets = PARMS_MEMBERS.split(" ").map((name) =>
  `#define PARMS_${name} offsetof(struct dvb_v5_fe_parms, ${name})`
);

export const WANTED_DVB: WantedLibrary = {
  name: "dvbv5",
  headers: [
    "fcntl.h",
    "unistd.h",
    "sys/ioctl.h",
    "linux/dvb/version.h",
    "linux/dvb/frontend.h",
    "linux/dvb/dmx.h",
    "libdvbv5/dvb-dev.h",
  ],
  major: "0",
  structs: {
    "struct dvb_frontend_info":
      `name:128 frequency_min:4 frequency_max:4 frequency_stepsize:4 symbol_rate_min:4
      symbol_rate_max:4 caps:4`,
    "struct dvb_frontend_event": "status:4",
    "struct dvb_diseqc_slave_reply": "msg:4 msg_len:1 timeout:4",
    "struct dtv_properties": "num:4 props:8",
    "struct dtv_property": "cmd:4 u:56",
    "struct dtv_stats": "scale:1 svalue:8",
    "struct dvb_device": "devices:8 num_devices:4 fe_parms:8",
    "struct dvb_dev_list": "path:8 sysname:8 dvb_type:4 bus_addr:8",
  },
  definitions: `
    ${parmsOffsets.join("\n")}
    #if DVB_API_VERSION_MINOR < 12
    ${fallbacks.join("\n")}
    #endif`,
  constants: [
    "R_OK W_OK F_SETFL MAX_DTV_STATS QPSK DQPSK PSK_8 DVB_DEVICE_FRONTEND DVB_DEVICE_DEMUX",
    family("DMX_", "PES_OTHER OUT_TSDEMUX_TAP"),
    family("PARMS_", PARMS_MEMBERS),
    family(
      "FE_",
      `GET_INFO GET_EVENT GET_PROPERTY SET_PROPERTY READ_STATUS READ_BER READ_SIGNAL_STRENGTH READ_SNR
      READ_UNCORRECTED_BLOCKS DISEQC_RECV_SLAVE_REPLY DISEQC_RESET_OVERLOAD DISHNETWORK_SEND_LEGACY_CMD
      HAS_SIGNAL HAS_CARRIER HAS_VITERBI HAS_SYNC HAS_LOCK TIMEDOUT REINIT
      SCALE_NOT_AVAILABLE SCALE_DECIBEL SCALE_RELATIVE SCALE_COUNTER`,
    ),
    family(
      "FE_CAN_",
      `INVERSION_AUTO FEC_1_2 FEC_2_3 FEC_3_4 FEC_4_5 FEC_5_6 FEC_6_7 FEC_7_8 FEC_8_9 FEC_AUTO QPSK QAM_16 QAM_32
      QAM_64 QAM_128 QAM_256 QAM_AUTO TRANSMISSION_MODE_AUTO BANDWIDTH_AUTO GUARD_INTERVAL_AUTO HIERARCHY_AUTO
      8VSB 16VSB MULTISTREAM TURBO_FEC 2G_MODULATION RECOVER MUTE_TS`,
    ),
    family("SEC_", "TONE_ON TONE_OFF"),
    family(
      "DTV_",
      `TUNE CLEAR BER DELIVERY_SYSTEM FREQUENCY MODULATION BANDWIDTH_HZ INVERSION SYMBOL_RATE INNER_FEC
      PILOT ROLLOFF CODE_RATE_HP CODE_RATE_LP GUARD_INTERVAL TRANSMISSION_MODE HIERARCHY INTERLEAVING STREAM_ID
      SCRAMBLING_SEQUENCE_INDEX ATSCMH_PARADE_ID ATSCMH_RS_FRAME_ENSEMBLE`,
    ),
    family(
      "DTV_ISDBT_",
      "PARTIAL_RECEPTION SOUND_BROADCASTING SB_SUBCHANNEL_ID SB_SEGMENT_IDX SB_SEGMENT_COUNT LAYER_ENABLED",
    ),
    ...["A", "B", "C"].map((layer) =>
      family(`DTV_ISDBT_LAYER${layer}_`, "FEC MODULATION SEGMENT_COUNT TIME_INTERLEAVING")
    ),
    family(
      "DTV_STAT_",
      `SIGNAL_STRENGTH CNR PRE_ERROR_BIT_COUNT PRE_TOTAL_BIT_COUNT POST_ERROR_BIT_COUNT POST_TOTAL_BIT_COUNT
      ERROR_BLOCK_COUNT TOTAL_BLOCK_COUNT`,
    ),
    family(
      "SYS_",
      `DVBT DVBT2 DVBC_ANNEX_A DVBC_ANNEX_B DVBC_ANNEX_C DVBS DVBS2 TURBO DSS DVBH ATSC ATSCMH ISDBT ISDBS ISDBC
      DTMB CMMB DAB UNDEFINED`,
    ),
    family("INVERSION_", "OFF ON AUTO"),
    family("QAM_", "16 32 64 128 256 AUTO 4_NR"),
    family("VSB_", "8 16"),
    family("APSK_", "16 32"),
    family("FEC_", "NONE 1_2 2_3 3_4 4_5 5_6 6_7 7_8 8_9 AUTO 3_5 9_10 2_5"),
    family("TRANSMISSION_MODE_", "1K 2K 4K 8K 16K 32K C1 C3780 AUTO"),
    family("GUARD_INTERVAL_", "1_4 1_8 1_16 1_32 1_128 19_128 19_256 PN420 PN595 PN945 AUTO"),
    family("HIERARCHY_", "NONE 1 2 4 AUTO"),
    family("INTERLEAVING_", "NONE 240 720 AUTO"),
    family("PILOT_", "ON OFF AUTO"),
    family("ROLLOFF_", "35 25 20 AUTO"),
    ...Object.values(APPENDED_IN_5_12),
  ].join(" "),
};
