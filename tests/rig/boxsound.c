// SPDX-License-Identifier: GPL-2.0
/*
 * The HDMI sound card of a box, under the kernel's own ASoC core, with the real drivers' names and power-on state.
 *
 *   card=g12   Amlogic G12 and SM1, wired as an ODROID-N2: TDM B leads to HDMI, and C to the jack
 *   card=vim3  The same, wired as a Khadas VIM3: there is only TDM A
 *   card=gx    Amlogic GX, which opens with no route and is silent
 *   card=sof   Intel's SOF: three HDMI devices, all muted, with the television on the second
 *   card=hda   Intel's HDA: the same, with the names and controls that alsa-lib's HDA-Intel.conf expects
 *   card=rk    Rockchip's simple card
 *   card=vc4   A Raspberry Pi, which takes only IEC 958 subframes
 *
 * `heard` counts the frames that were not silent and reached the television.
 */
#include <linux/hrtimer.h>
#include <linux/module.h>
#include <linux/platform_device.h>
#include <sound/pcm_params.h>
#include <sound/soc.h>

#define BUFFER_BYTES (1024 * 1024)
#define SOF_TELEVISION 4
#define HDA_TELEVISION 7
#define IEC958_SAMPLE_BITS 0x0ffffff0

static char *card_name = "g12";
module_param_named(card, card_name, charp, 0444);
static unsigned long heard;
module_param(heard, ulong, 0644);
/* The maker and product, as in bytes 8 to 11 of the television's EDID. */
static u8 display[4] = { 0x64, 0x27, 0x00, 0x00 };
module_param_array(display, byte, NULL, 0644);

enum { FRDDR_A, FRDDR_B, FRDDR_C, TDMOUT_A, TDMOUT_B, TDMOUT_C, TOHDMITX, AIU, IEC958, REGISTERS };
static unsigned int registers[REGISTERS];

struct board {
	const char *name, *driver, *model;
	bool (*reaches_hdmi)(int device);
	u64 formats;
	unsigned int burst_bytes;
	struct snd_soc_component_driver component;
	struct link { int device; const char *name, *cpu, *codec; } links[6];
};
static const struct board *board;

static int eld_info(struct snd_kcontrol *control, struct snd_ctl_elem_info *info)
{
	info->type = SNDRV_CTL_ELEM_TYPE_BYTES;
	info->count = control->private_value ? 128 : 0;
	return 0;
}

static int eld_get(struct snd_kcontrol *control, struct snd_ctl_elem_value *value)
{
	if (control->private_value)
		memcpy(value->value.bytes.data + 16, display, sizeof(display));
	return 0;
}

#define ELD(pcm, plugged) { .iface = SNDRV_CTL_ELEM_IFACE_PCM, .name = "ELD", .device = pcm, .private_value = plugged, \
	.access = SNDRV_CTL_ELEM_ACCESS_READ | SNDRV_CTL_ELEM_ACCESS_VOLATILE, .info = eld_info, .get = eld_get }

/* Amlogic G12: axg-frddr.c, axg-tdmout.c and g12a-tohdmitx.c. A FRDDR has three sinks, of four bits each here. */

static const char *const outs[] = { "OUT 0", "OUT 1", "OUT 2", "OUT 3", "OUT 4", "OUT 5", "OUT 6", "OUT 7" };
static const char *const ins[] = { "IN 0", "IN 1", "IN 2" };
static const char *const i2s_sources[] = { "I2S A", "I2S B", "I2S C" };

#define SELECTOR(id, reg, shift, texts) \
	static SOC_ENUM_SINGLE_DECL(id##_enum, reg, shift, texts); \
	static const struct snd_kcontrol_new id = SOC_DAPM_ENUM("Source", id##_enum)
#define SINK_CONTROLS(f, n) \
	SELECTOR(sink_##f##n, FRDDR_##f, 4 * (n - 1), outs); \
	static const struct snd_kcontrol_new enable_##f##n = SOC_DAPM_SINGLE_AUTODISABLE("Switch", FRDDR_##f, 4 * n - 1, 1, 0)
#define FRDDR_CONTROLS(f) SINK_CONTROLS(f, 1); SINK_CONTROLS(f, 2); SINK_CONTROLS(f, 3)
FRDDR_CONTROLS(A);
FRDDR_CONTROLS(B);
FRDDR_CONTROLS(C);
SELECTOR(tdmout_A, TDMOUT_A, 0, ins);
SELECTOR(tdmout_B, TDMOUT_B, 0, ins);
SELECTOR(tdmout_C, TDMOUT_C, 0, ins);
SELECTOR(i2s_source, TOHDMITX, 0, i2s_sources);
/* Two widgets share it, so it bears neither's name. */
static const struct snd_kcontrol_new hdmi_enable = SOC_DAPM_SINGLE_AUTODISABLE("TOHDMITX Switch", TOHDMITX, 2, 1, 0);

#define PORT(name) SND_SOC_DAPM_AIF_OUT(name, NULL, 0, SND_SOC_NOPM, 0, 0)
#define SINK_WIDGETS(f, n) PORT("FRDDR_" #f " SRC " #n), \
	SND_SOC_DAPM_SWITCH("FRDDR_" #f " SRC " #n " EN", SND_SOC_NOPM, 0, 0, &enable_##f##n), \
	SND_SOC_DAPM_DEMUX("FRDDR_" #f " SINK " #n " SEL", SND_SOC_NOPM, 0, 0, &sink_##f##n)
#define FRDDR_WIDGETS(f) SINK_WIDGETS(f, 1), SINK_WIDGETS(f, 2), SINK_WIDGETS(f, 3), \
	PORT("FRDDR_" #f " OUT 0"), PORT("FRDDR_" #f " OUT 1"), PORT("FRDDR_" #f " OUT 2")
#define TDMOUT_WIDGET(t) SND_SOC_DAPM_MUX("TDMOUT_" #t " SRC SEL", SND_SOC_NOPM, 0, 0, &tdmout_##t)
#define G12_WIDGETS FRDDR_WIDGETS(A), FRDDR_WIDGETS(B), FRDDR_WIDGETS(C), PORT("TOHDMITX SPDIF SRC"), \
	SND_SOC_DAPM_MUX("TOHDMITX I2S SRC", SND_SOC_NOPM, 0, 0, &i2s_source), \
	SND_SOC_DAPM_SWITCH("TOHDMITX I2S OUT EN", SND_SOC_NOPM, 0, 0, &hdmi_enable), \
	SND_SOC_DAPM_SWITCH("TOHDMITX SPDIF OUT EN", SND_SOC_NOPM, 0, 0, &hdmi_enable), \
	SND_SOC_DAPM_OUTPUT("TX"), SND_SOC_DAPM_OUTPUT("Lineout")

#define OUT_ROUTE(f, n, out) { "FRDDR_" #f " OUT " #out, "OUT " #out, "FRDDR_" #f " SINK " #n " SEL" }
#define SINK_ROUTES(f, n) { "FRDDR_" #f " SRC " #n, NULL, "FRDDR_" #f " Playback" }, \
	{ "FRDDR_" #f " SRC " #n " EN", "Switch", "FRDDR_" #f " SRC " #n }, \
	{ "FRDDR_" #f " SINK " #n " SEL", NULL, "FRDDR_" #f " SRC " #n " EN" }, \
	OUT_ROUTE(f, n, 0), OUT_ROUTE(f, n, 1), OUT_ROUTE(f, n, 2)
#define FRDDR_ROUTES(f) SINK_ROUTES(f, 1), SINK_ROUTES(f, 2), SINK_ROUTES(f, 3)
#define TDMOUT_ROUTES(t, out) { "TDMOUT_" #t " SRC SEL", "IN 0", "FRDDR_A OUT " #out }, \
	{ "TDMOUT_" #t " SRC SEL", "IN 1", "FRDDR_B OUT " #out }, { "TDMOUT_" #t " SRC SEL", "IN 2", "FRDDR_C OUT " #out }, \
	{ "TDM_" #t " Playback", NULL, "TDMOUT_" #t " SRC SEL" }
#define I2S_ROUTE(t) { "TOHDMITX I2S SRC", "I2S " #t, "I2S IN " #t " Playback" }
#define G12_ROUTES FRDDR_ROUTES(A), FRDDR_ROUTES(B), FRDDR_ROUTES(C), I2S_ROUTE(A), I2S_ROUTE(B), I2S_ROUTE(C), \
	{ "TOHDMITX I2S OUT EN", "TOHDMITX Switch", "TOHDMITX I2S SRC" }, { "TX", NULL, "TOHDMITX I2S OUT EN" }, \
	{ "TOHDMITX SPDIF OUT EN", "TOHDMITX Switch", "TOHDMITX SPDIF SRC" }, { "Lineout", NULL, "ACODEC Playback" }

static const struct snd_soc_dapm_widget g12_widgets[] = { G12_WIDGETS, TDMOUT_WIDGET(B), TDMOUT_WIDGET(C) };
static const struct snd_soc_dapm_route g12_routes[] = { G12_ROUTES, TDMOUT_ROUTES(B, 1), TDMOUT_ROUTES(C, 2) };
static const struct snd_soc_dapm_widget vim3_widgets[] = { G12_WIDGETS, TDMOUT_WIDGET(A) };
static const struct snd_soc_dapm_route vim3_routes[] = { G12_ROUTES, TDMOUT_ROUTES(A, 0) };
/* The ELD belongs to the internal link to the HDMI codec, which is no device that a program can open. */
static const struct snd_kcontrol_new amlogic_controls[] = { ELD(8, true) };

/* The switches read as on only while DAPM has found a whole path and powered it. */
static bool g12_reaches_hdmi(int device)
{
	unsigned int tdm = registers[TOHDMITX] & 3;

	if (!(registers[TOHDMITX] & 4) || registers[TDMOUT_A + tdm] != device)
		return false;
	for (int sink = 0; sink < 3; sink++)
		if ((registers[FRDDR_A + device] >> 4 * sink & 15) == (8 | tdm))
			return true;
	return false;
}

/* Amlogic GX: aiu.c and aiu-codec-ctrl.c. */

static const char *const aiu_sources[] = { "DISABLED", "PCM", "I2S" };
SELECTOR(aiu_source, AIU, 0, aiu_sources);
static const struct snd_soc_dapm_widget gx_widgets[] = {
	SND_SOC_DAPM_MUX("AIU HDMI CTRL SRC", SND_SOC_NOPM, 0, 0, &aiu_source), SND_SOC_DAPM_OUTPUT("TX"),
};
static const struct snd_soc_dapm_route gx_routes[] = {
	{ "I2S Encoder Playback", NULL, "I2S FIFO Playback" },
	{ "AIU HDMI CTRL SRC", "I2S", "HDMI I2S IN Playback" },
	{ "TX", NULL, "AIU HDMI CTRL SRC" },
};

static bool gx_reaches_hdmi(int device)
{
	return registers[AIU] == 2;
}

/* Intel: the HDA codec numbers its switches by index, and its ELDs by device. */

#define IEC958_SWITCH(n) { .iface = SNDRV_CTL_ELEM_IFACE_MIXER, .name = "IEC958 Playback Switch", .index = n, \
	.info = snd_soc_info_volsw, .get = snd_soc_get_volsw, .put = snd_soc_put_volsw, \
	.private_value = SOC_SINGLE_VALUE(IEC958, n, 0, 1, 0, 0) }
static const struct snd_kcontrol_new sof_controls[] = {
	IEC958_SWITCH(0), ELD(3, false), IEC958_SWITCH(1), ELD(SOF_TELEVISION, true), IEC958_SWITCH(2), ELD(5, false),
};

static bool sof_reaches_hdmi(int device)
{
	return device == SOF_TELEVISION && registers[IEC958] & BIT(1);
}

static int status_info(struct snd_kcontrol *control, struct snd_ctl_elem_info *info)
{
	info->type = SNDRV_CTL_ELEM_TYPE_IEC958;
	info->count = 1;
	return 0;
}

static int ignore_status(struct snd_kcontrol *control, struct snd_ctl_elem_value *value)
{
	return 0;
}

#define IEC958_STATUS(n) { .iface = SNDRV_CTL_ELEM_IFACE_MIXER, .name = "IEC958 Playback Default", .index = n, \
	.info = status_info, .get = ignore_status, .put = ignore_status }
static const struct snd_kcontrol_new hda_controls[] = {
	IEC958_STATUS(0), IEC958_SWITCH(0), ELD(3, false), IEC958_STATUS(1), IEC958_SWITCH(1), ELD(HDA_TELEVISION, true),
	IEC958_STATUS(2), IEC958_SWITCH(2), ELD(8, false),
};

static bool hda_reaches_hdmi(int device)
{
	return device == HDA_TELEVISION && registers[IEC958] & BIT(1);
}

/* The Pi and Rockchip: hdmi-codec.c, straight behind the one device. */

static const struct snd_kcontrol_new codec_controls[] = { ELD(0, true) };

static bool always(int device)
{
	return true;
}

/* The DMA engine. */

struct stream {
	struct hrtimer timer;
	struct snd_pcm_substream *substream;
	ktime_t started, period;
	u64 played;
	bool running;
};

static bool is_back_end(struct snd_pcm_substream *substream)
{
	return snd_soc_substream_to_rtd(substream)->dai_link->no_pcm;
}

static enum hrtimer_restart end_period(struct hrtimer *timer)
{
	struct stream *stream = container_of(timer, struct stream, timer);

	if (stream->running)
		snd_pcm_period_elapsed(stream->substream);
	if (!stream->running || hrtimer_is_queued(timer))
		return HRTIMER_NORESTART;
	hrtimer_forward_now(timer, stream->period);
	return HRTIMER_RESTART;
}

static int dma_open(struct snd_soc_component *component, struct snd_pcm_substream *substream)
{
	const struct snd_pcm_hardware hardware = {
		.info = SNDRV_PCM_INFO_INTERLEAVED | SNDRV_PCM_INFO_MMAP | SNDRV_PCM_INFO_MMAP_VALID,
		.formats = board->formats, .period_bytes_min = 256, .period_bytes_max = BUFFER_BYTES / 2,
		.periods_min = 2, .periods_max = 1024, .buffer_bytes_max = BUFFER_BYTES,
	};
	struct stream *stream;

	if (is_back_end(substream))
		return 0;
	stream = kzalloc(sizeof(*stream), GFP_KERNEL);
	if (!stream)
		return -ENOMEM;
	stream->substream = substream;
	hrtimer_setup(&stream->timer, end_period, CLOCK_MONOTONIC, HRTIMER_MODE_REL_SOFT);
	substream->runtime->private_data = stream;
	snd_soc_set_runtime_hwparams(substream, &hardware);
	snd_pcm_hw_constraint_step(substream->runtime, 0, SNDRV_PCM_HW_PARAM_PERIOD_BYTES, board->burst_bytes);
	snd_pcm_hw_constraint_step(substream->runtime, 0, SNDRV_PCM_HW_PARAM_BUFFER_BYTES, board->burst_bytes);
	return 0;
}

static int dma_sync_stop(struct snd_soc_component *component, struct snd_pcm_substream *substream)
{
	if (!is_back_end(substream))
		hrtimer_cancel(&((struct stream *)substream->runtime->private_data)->timer);
	return 0;
}

static int dma_close(struct snd_soc_component *component, struct snd_pcm_substream *substream)
{
	dma_sync_stop(component, substream);
	if (!is_back_end(substream))
		kfree(substream->runtime->private_data);
	return 0;
}

static int dma_trigger(struct snd_soc_component *component, struct snd_pcm_substream *substream, int command)
{
	struct snd_pcm_runtime *runtime = substream->runtime;
	struct stream *stream = runtime->private_data;

	if (is_back_end(substream))
		return 0;
	stream->running = command == SNDRV_PCM_TRIGGER_START;
	if (stream->running) {
		stream->played = 0;
		stream->started = ktime_get();
		stream->period = DIV_ROUND_UP(runtime->period_size * NSEC_PER_SEC, runtime->rate);
		hrtimer_start(&stream->timer, stream->period, HRTIMER_MODE_REL_SOFT);
	}
	return 0;
}

static snd_pcm_uframes_t dma_pointer(struct snd_soc_component *component, struct snd_pcm_substream *substream)
{
	struct snd_pcm_runtime *runtime = substream->runtime;
	struct stream *stream = runtime->private_data;
	u64 due = ktime_us_delta(ktime_get(), stream->started) * runtime->rate / USEC_PER_SEC;
	u32 sample_bits = runtime->format == SNDRV_PCM_FORMAT_IEC958_SUBFRAME_LE ? IEC958_SAMPLE_BITS : ~0;
	bool connected = board->reaches_hdmi(substream->pcm->device);

	for (; stream->running && stream->played < due; stream->played++) {
		u32 *frame = (u32 *)(runtime->dma_area + frames_to_bytes(runtime, stream->played % runtime->buffer_size));

		heard += connected && *frame & sample_bits;
	}
	return stream->played % runtime->buffer_size;
}

static int dma_new(struct snd_soc_component *component, struct snd_soc_pcm_runtime *link)
{
	return link->dai_link->no_pcm ? 0 : snd_pcm_set_managed_buffer_all(link->pcm, SNDRV_DMA_TYPE_VMALLOC, NULL, 0, 0);
}

static unsigned int read_register(struct snd_soc_component *component, unsigned int reg)
{
	return registers[reg];
}

static int write_register(struct snd_soc_component *component, unsigned int reg, unsigned int value)
{
	registers[reg] = value;
	return 0;
}

/* The boards. A link that names a codec is a back end. */

#define LINEAR (SNDRV_PCM_FMTBIT_S16_LE | SNDRV_PCM_FMTBIT_S24_LE | SNDRV_PCM_FMTBIT_S32_LE)
#define DAI(dai) { .name = dai, .playback = { .stream_name = dai " Playback", .channels_min = 2, .channels_max = 8, \
	.rates = SNDRV_PCM_RATE_8000_192000, .formats = LINEAR | SNDRV_PCM_FMTBIT_IEC958_SUBFRAME_LE } }
static struct snd_soc_dai_driver dais[] = {
	DAI("FRDDR_A"), DAI("FRDDR_B"), DAI("FRDDR_C"), DAI("TDM_A"), DAI("TDM_B"), DAI("TDM_C"),
	DAI("I2S IN A"), DAI("I2S IN B"), DAI("I2S IN C"), DAI("ACODEC"),
	DAI("I2S FIFO"), DAI("I2S Encoder"), DAI("HDMI I2S IN"),
	DAI("Analog"), DAI("iDisp1"), DAI("iDisp2"), DAI("iDisp3"), DAI("I2S"), DAI("MAI"),
};

#define CONTROLS(list) .controls = list, .num_controls = ARRAY_SIZE(list)
#define GRAPH(id) CONTROLS(amlogic_controls), .dapm_widgets = id##_widgets, .num_dapm_widgets = ARRAY_SIZE(id##_widgets), \
	.dapm_routes = id##_routes, .num_dapm_routes = ARRAY_SIZE(id##_routes)
#define FRDDR_LINKS { 0, "fe.dai-link-0", "FRDDR_A" }, { 1, "fe.dai-link-1", "FRDDR_B" }, { 2, "fe.dai-link-2", "FRDDR_C" }

static const struct board boards[] = {
	{ "g12", "axg-sound-card", "ODROID-N2", g12_reaches_hdmi, LINEAR, 8, { GRAPH(g12) },
	  { FRDDR_LINKS, { 6, "be.dai-link-6", "TDM_B", "I2S IN B" }, { 7, "be.dai-link-7", "TDM_C", "ACODEC" } } },
	{ "vim3", "axg-sound-card", "KHADAS-VIM3", g12_reaches_hdmi, LINEAR, 8, { GRAPH(vim3) },
	  { FRDDR_LINKS, { 6, "be.dai-link-6", "TDM_A", "I2S IN A" } } },
	{ "gx", "gx-sound-card", "LIBRETECH-CC", gx_reaches_hdmi, LINEAR, 256, { GRAPH(gx) },
	  { { 0, "fe.dai-link-0", "I2S FIFO" }, { 1, "be.dai-link-1", "I2S Encoder", "HDMI I2S IN" } } },
	{ "sof", "sof-hda-dsp", "sof-hda-dsp", sof_reaches_hdmi, LINEAR, 4, { CONTROLS(sof_controls) },
	  { { 0, "HDA Analog", "Analog" }, { 3, "HDMI1", "iDisp1" }, { 4, "HDMI2", "iDisp2" }, { 5, "HDMI3", "iDisp3" } } },
	{ "hda", "HDA-Intel", "HDA Intel PCH", hda_reaches_hdmi, LINEAR, 128, { CONTROLS(hda_controls) },
	  { { 0, "Analog", "Analog" }, { 3, "HDMI 0", "iDisp1" }, { 7, "HDMI 1", "iDisp2" }, { 8, "HDMI 2", "iDisp3" } } },
	{ "rk", "simple-card", "hdmi-sound", always, LINEAR, 4, { CONTROLS(codec_controls) }, { { 0, "i2s-hifi", "I2S" } } },
	{ "vc4", "vc4-hdmi", "vc4-hdmi-0", always, SNDRV_PCM_FMTBIT_IEC958_SUBFRAME_LE, 4, { CONTROLS(codec_controls) },
	  { { 0, "MAI PCM", "MAI" } } },
};

static struct platform_device *device;
static struct snd_soc_component_driver component;
static struct snd_soc_dai_link links[ARRAY_SIZE(boards[0].links)];
static struct snd_soc_dai_link_component ends[ARRAY_SIZE(links)][2];
static struct snd_soc_card card = { .owner = THIS_MODULE, .dai_link = links };

/* ASoC would drop their indexes. */
static int add_controls(struct snd_soc_component *owner)
{
	int error = 0;

	for (int i = 0; i < board->component.num_controls && !error; i++)
		error = snd_ctl_add(card.snd_card, snd_ctl_new1(&board->component.controls[i], owner));
	return error;
}

static int probe(struct platform_device *platform)
{
	component = board->component;
	component.controls = NULL;
	component.num_controls = 0;
	component.probe = add_controls;
	component.read = read_register;
	component.write = write_register;
	component.pcm_new = dma_new;
	component.open = dma_open;
	component.close = dma_close;
	component.trigger = dma_trigger;
	component.sync_stop = dma_sync_stop;
	component.pointer = dma_pointer;
	component.use_dai_pcm_id = true;
	/* Or the card would hold its own module, which could never be removed. */
	component.module_get_upon_open = true;
	for (const struct link *link = board->links; link->name; link++) {
		struct snd_soc_dai_link_component *end = ends[card.num_links];

		end[0].name = end[1].name = dev_name(&platform->dev);
		end[0].dai_name = link->cpu;
		end[1].dai_name = link->codec;
		if (!link->codec)
			end[1] = snd_soc_dummy_dlc;
		links[card.num_links++] = (struct snd_soc_dai_link){
			.name = link->name, .stream_name = link->name, .id = link->device, .playback_only = 1,
			.cpus = end, .num_cpus = 1, .codecs = end + 1, .num_codecs = 1,
			.no_pcm = !!link->codec, .dynamic = !link->codec && component.dapm_routes,
		};
	}
	card.dev = &platform->dev;
	card.name = board->model;
	card.driver_name = board->driver;
	return devm_snd_soc_register_component(card.dev, &component, dais, ARRAY_SIZE(dais)) ?:
		devm_snd_soc_register_card(card.dev, &card);
}

static struct platform_driver driver = { .driver.name = "boxsound" };

static int __init start(void)
{
	for (int i = 0; i < ARRAY_SIZE(boards); i++)
		if (!strcmp(boards[i].name, card_name))
			board = &boards[i];
	if (!board)
		return -EINVAL;
	device = platform_create_bundle(&driver, probe, NULL, 0, NULL, 0);
	return PTR_ERR_OR_ZERO(device);
}

static void __exit stop(void)
{
	platform_device_unregister(device);
	platform_driver_unregister(&driver);
}

module_init(start);
module_exit(stop);
MODULE_DESCRIPTION("The HDMI sound cards of set-top boxes, for tests");
MODULE_LICENSE("GPL");
