using System.Globalization;
using Cohsim.Engine;
using Cohsim.Networks.Routers;

namespace Cohsim.Networks.BookSim;

/// <summary>Every key of BookSim 2, with its default there: those that we model, those that we refuse, and the idle.</summary>
internal static class BookSimKeys
{
    private const int MostCycles = 1000;
    private const string Patterns = "uniform, transpose, bitcomp, bitrev, shuffle, tornado, neighbor, hotspot(N)";

    public static readonly Setting<string>
        Topology = Word("topology", "torus", "mesh", "torus"),
        Routing = Word("routing_function", "none", "dor", "dim_order"),
        SimType = Word("sim_type", "latency", "latency", "throughput"),
        Traffic = Declare("traffic", "uniform", Patterns, text => CheckTraffic(BookSimLists.OfOneClass(text))),
        PacketSize = Numbers("packet_size", 1, 65_536),
        SizeWeights = Numbers("packet_size_rate", 0, BookSimLists.MostWeight),
        ChannelAllocator = Allocator("vc_allocator"),
        SwitchAllocator = Allocator("sw_allocator");

    public static readonly Setting<int>
        Radix = Whole("k", 8, 2, 1024),
        Dimensions = Whole("n", 2, 1, 10),
        NocLatency = Whole("use_noc_latency", 1, 0, 1),
        Channels = Whole("num_vcs", 16, 1, 64),
        Buffer = Whole("vc_buf_size", 8, 1, 65_536),
        WaitForTail = Whole("wait_for_tail_credit", 0, 0, 1),
        RoutingDelay = Whole("routing_delay", 1, 0, MostCycles),
        ChannelDelay = Whole("vc_alloc_delay", 1, 1, MostCycles),
        SwitchDelay = Whole("sw_alloc_delay", 1, 1, MostCycles),
        PrepareDelay = Whole("st_prepare_delay", 0, 0, MostCycles / 2),
        FinalDelay = Whole("st_final_delay", 1, 0, MostCycles / 2),
        CreditDelay = Whole("credit_delay", 0, 0, MostCycles),
        InputSpeedup = Whole("input_speedup", 1, 1, RouterSettings.MostSpeedup),
        OutputSpeedup = Whole("output_speedup", 1, 1, RouterSettings.MostSpeedup),
        Speculative = Whole("speculative", 0, 0, 1),
        RateUsesFlits = Whole("injection_rate_uses_flits", 0, 0, 1),
        IncludeQueuing = Whole("include_queuing", 1, 0, 1),
        WarmUpPeriods = Whole("warmup_periods", 3, 0, int.MaxValue),
        SamplePeriod = Whole("sample_period", 1000, 1, int.MaxValue),
        MostSamples = Whole("max_samples", 10, 1, int.MaxValue),
        Seed = Declare("seed", 0, "a whole number, or time", text => text == "time"
            ? (int)DateTimeOffset.UtcNow.ToUnixTimeSeconds()
            : BookSimLists.Whole(text, int.MinValue, int.MaxValue));

    public static readonly Setting<double>
        InternalSpeedup = Real("internal_speedup", 1),
        Rate = Real("injection_rate", 0.1),
        LatencyLimit = Real("latency_thres", 500),
        WarmUpLatency = Real("warmup_thres", 0.05),
        WarmUpAccepted = Real("acc_warmup_thres", 0.05),
        StopLatency = Real("stopping_thres", 0.05),
        StopAccepted = Real("acc_stopping_thres", 0.05);

    // They change only what BookSim prints, or it reads them only for what is refused here, or never. Nothing here reads them
    // either, which gives a notice.
    private const string Idle =
        "output_delay=0 alloc_iters=1 pair_stats=0 print_activity=0 print_csv_results=0 deadlock_warn_timeout=256 " +
        "viewer_trace=0 watch_file= watch_flits= watch_packets= watch_transactions= watch_out= stats_out= sent_packets_out= " +
        "x=8 y=8 fail_seed=0 in_ports=5 out_ports=5 private_bufs=-1 private_buf_size=1 private_buf_start_vc=-1 " +
        "private_buf_end_vc=-1 max_held_slots=-1 feedback_aging_scale=1 feedback_offset=0 class_priority=0 perm_seed=0 " +
        "burst_alpha=0.5 burst_beta=0.5 burst_r1=-1 batch_size=1000 batch_count=1 max_outstanding_requests=0 " +
        "write_fraction=0.5 read_request_begin_vc=0 read_request_end_vc=5 write_request_begin_vc=2 write_request_end_vc=7 " +
        "read_reply_begin_vc=8 read_reply_end_vc=13 write_reply_begin_vc=10 write_reply_end_vc=15 read_request_subnet=0 " +
        "read_reply_subnet=0 write_request_subnet=0 write_reply_subnet=0 read_request_size=1 write_request_size=1 " +
        "read_reply_size=1 write_reply_size=1 power_output_file=pwr_tmp tech_file= channel_width=128 channel_sweep=0 " +
        "network_file=";

    private const string Unmodelled =
        "channel_file= subnets=1 c=1 xr=1 yr=1 link_failures=0 router=iq output_buffer_size=-1 noq=0 spec_check_elig=1 " +
        "spec_check_cred=1 spec_mask_by_reqs=0 spec_sw_allocator=prio buf_size=-1 buffer_policy=private vc_busy_when_full=0 " +
        "vc_prioritize_empty=0 vc_priority_donation=0 vc_shuffle_requests=0 hold_switch_for_packet=0 vct=0 " +
        "arb_type=round_robin classes=1 injection_process=bernoulli priority=none use_read_write=0 measure_stats=1 " +
        "sim_count=1 sim_power=0";

    /// <summary>The keys that take effect.</summary>
    public static IReadOnlyList<Setting> Modelled { get; } =
    [
        Topology, Radix, Dimensions, NocLatency, Routing, Channels, Buffer, WaitForTail, ChannelAllocator, SwitchAllocator,
        RoutingDelay, ChannelDelay, SwitchDelay, PrepareDelay, FinalDelay, CreditDelay, Traffic, PacketSize, Rate, RateUsesFlits,
        SimType, WarmUpPeriods, SamplePeriod, MostSamples, LatencyLimit, WarmUpLatency, WarmUpAccepted, StopLatency,
        StopAccepted, IncludeQueuing, Seed, SizeWeights, InputSpeedup, OutputSpeedup, InternalSpeedup, Speculative,
    ];

    public static IReadOnlyList<Setting> All { get; } =
    [
        .. Modelled,
        .. Pairs(Idle).Select(pair => Declare(pair[0], pair[1], "anything", text => text)),
        .. Pairs(Unmodelled).Select(pair => Fixed(pair[0], pair[1])),
    ];

    /// <summary>A name and its number, as in <c>islip(2)</c>.</summary>
    public static (string Name, int? Argument) Split(string text) =>
        text.Split('(') is [string name, [.. string digits, ')']]
        && int.TryParse(digits, NumberStyles.None, CultureInfo.InvariantCulture, out int argument)
            ? (name, argument)
            : (text, null);

    private static IEnumerable<string[]> Pairs(string list) => list.Split(' ').Select(pair => pair.Split('='));

    private static Setting<T> Declare<T>(string key, T @default, string range, Func<string, T> parse) =>
        new(key, "", "As in BookSim 2", @default, () => range, parse, value => $"{value}");

    private static Setting<int> Whole(string key, int @default, int least, int most) =>
        Declare(key, @default, $"{least} to {most}", text => BookSimLists.Whole(text, least, most));

    private static Setting<string> Numbers(string key, int least, int most) =>
        Declare(key, "1", $"{least} to {most}, or several such", text =>
            BookSimLists.Wholes(BookSimLists.OfOneClass(text), least, most) is [int one] ? $"{one}" : text);

    private static string CheckTraffic(string text) =>
        BookSimLists.HotSpots(text) is not null || IsPlain(text, Patterns.Split(", "))
            ? text
            : throw new FormatException($"that is not modelled; the choices are {Patterns}");

    private static Setting<double> Real(string key, double @default) =>
        Declare(key, @default, "a number", text =>
            Number(BookSimLists.OfOneClass(text)) ?? throw new FormatException("it is not a number"));

    private static double? Number(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && double.IsFinite(value)
            ? value
            : null;

    private static Setting<string> Allocator(string key) =>
        Word(key, "islip", "islip", "islip(N)", "separable_input_first", "separable_output_first");

    private static Setting<string> Word(string key, string @default, params string[] forms) =>
        Declare(key, @default, string.Join(", ", forms), text =>
            text == @default || (Split(text) is (string name, not null) ? forms.Contains(name + "(N)") : IsPlain(text, forms))
                ? text
                : throw new FormatException($"that is not modelled; the choices are {string.Join(", ", forms)}"));

    private static bool IsPlain(string text, string[] forms) => !text.Contains('(') && forms.Contains(text);

    private static Setting<string> Fixed(string key, string @default) => Declare(key, @default, @default, text =>
        text == @default || text == $"{{{@default}}}" || (Number(text) is { } number && number == Number(@default))
            ? @default
            : throw new FormatException(
                "that is not modelled; leave the key out" + (@default == "" ? "" : $", or at BookSim's default, {@default}")));
}
