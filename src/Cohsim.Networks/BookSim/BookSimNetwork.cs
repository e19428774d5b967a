using Cohsim.Engine;
using Cohsim.Networks.Routers;
using Cohsim.Networks.Traffic;
using Keys = Cohsim.Networks.BookSim.BookSimKeys;

namespace Cohsim.Networks.BookSim;

/// <summary>Says in our own settings what BookSim's keys mean. A flit is one byte.</summary>
internal static class BookSimNetwork
{
    private const int MostNodes = 1024;

    /// <exception cref="InputException">The keys do not go together.</exception>
    public static TrafficPlan Translate(Settings keys)
    {
        (int radix, int dimensions) = (keys.Get(Keys.Radix), keys.Get(Keys.Dimensions));
        bool isTorus = keys.Get(Keys.Topology) == "torus";
        double nodes = Math.Pow(radix, dimensions);
        if (nodes > MostNodes)
            throw keys.Refuse($"that is {nodes} nodes, and the most is {MostNodes}", Keys.Radix, Keys.Dimensions);
        if (keys.Get(Keys.Routing) is "none" || (isTorus && keys.Get(Keys.Routing) == "dor"))
            throw keys.Refuse("BookSim has no such routing for that topology; give dim_order", Keys.Routing, Keys.Topology);
        if (isTorus && radix == 2)
            throw keys.Refuse("doubled links are not modelled; for a hypercube give mesh", Keys.Topology, Keys.Radix);
        if (isTorus && keys.Get(Keys.Channels) % 2 == 1)
        {
            throw keys.Refuse(
                "the routing can deadlock, since the two halves of a ring's channels would share one; give an even number",
                Keys.Topology, Keys.Channels);
        }

        // BookSim counts a stage of one cycle in the router's steps, and a longer one in the links' cycles.
        int crossing = Math.Max(1, keys.Get(Keys.PrepareDelay) + keys.Get(Keys.FinalDelay));
        Setting<int>? slow = Array.Find([Keys.ChannelDelay, Keys.SwitchDelay], key => keys.Get(key) > 1);
        if (keys.Get(Keys.Speculative) == 1 && slow is not null)
            throw keys.Refuse("speculation is modelled only with allocators of one cycle", Keys.Speculative, slow);
        slow ??= keys.Get(Keys.RoutingDelay) > 1 ? Keys.RoutingDelay : null;
        if (keys.Get(Keys.InternalSpeedup) > 1 && (slow is not null || crossing > 1))
        {
            throw keys.Refuse(
                "that speedup is modelled only with stages of one cycle at most",
                slow is null ? [Keys.InternalSpeedup, Keys.PrepareDelay, Keys.FinalDelay] : [Keys.InternalSpeedup, slow]);
        }

        Settings settings = new(NetworkSettings.All);
        Set(NetworkSettings.Model, "flit");
        Set(NetworkSettings.LinkWidth, "1B");
        Set(RouterSettings.RandomTies, isTorus);
        Copy(NetworkSettings.Shape, Keys.Topology);
        Copy(NetworkSettings.Dimensions, Keys.Dimensions);
        Copy(NetworkSettings.Columns, Keys.Radix);
        Copy(RouterSettings.Channels, Keys.Channels);
        Copy(RouterSettings.Buffer, Keys.Buffer);
        Copy(RouterSettings.WaitForTail, Keys.WaitForTail);
        Copy(RouterSettings.RoutingDelay, Keys.RoutingDelay);
        Copy(RouterSettings.ChannelDelay, Keys.ChannelDelay);
        Copy(RouterSettings.SwitchDelay, Keys.SwitchDelay);
        Copy(RouterSettings.CreditDelay, Keys.CreditDelay);
        Copy(RouterSettings.InputSpeedup, Keys.InputSpeedup);
        Copy(RouterSettings.OutputSpeedup, Keys.OutputSpeedup);
        Copy(RouterSettings.InternalSpeedup, Keys.InternalSpeedup);
        Copy(RouterSettings.Speculative, Keys.Speculative);
        SetAllocator(RouterSettings.ChannelAllocator, RouterSettings.ChannelIterations, Keys.ChannelAllocator);
        SetAllocator(RouterSettings.SwitchAllocator, RouterSettings.SwitchIterations, Keys.SwitchAllocator);

        // Each stage of BookSim's router works in batches, and its crossbar takes a cycle at least. A node's link takes one
        // cycle each way, after one to enter it. A torus is folded, which doubles its links' length.
        Set(RouterSettings.Pipelined, false);
        Set(NetworkSettings.RouterLatency, crossing);
        Set(RouterSettings.InjectionDelay, 2);
        Set(RouterSettings.EjectionDelay, 1);
        Set(NetworkSettings.LinkLatency, isTorus && keys.Get(Keys.NocLatency) == 1 ? 2 : 1);

        string pattern = keys.Get(Keys.Traffic).Split('(')[0];
        Set(TrafficSettings.Pattern, pattern switch
        {
            "bitcomp" => "bit-complement",
            "bitrev" => "bit-reverse",
            "neighbor" => "neighbour",
            _ => pattern,
        }, Keys.Traffic);
        return new(settings, (int)nodes, new Clock(1000), keys.Get(Keys.Seed));

        void Set<T>(Setting setting, T value, Setting? key = null) =>
            settings = settings.With(setting.Key, $"{value}", key is null ? "BookSim" : $"from {key.Key} = {keys.Text(key)}");

        void Copy<T>(Setting setting, Setting<T> key) => Set(setting, keys.Get(key), key);

        void SetAllocator(Setting kind, Setting rounds, Setting<string> key)
        {
            (string name, int? count) = Keys.Split(keys.Get(key));
            Set(kind, name.Replace("separable_", ""), key);
            Set(rounds, count ?? 1, key);
        }
    }

    /// <exception cref="InputException">The traffic does not fit the nodes.</exception>
    public static Pattern PatternOf(Settings keys, TrafficPlan plan)
    {
        if (BookSimLists.HotSpots(keys.Get(Keys.Traffic)) is not { } hot) return Patterns.Of(plan);
        return hot.Most < plan.Nodes
            ? (_, random) => hot.Draw(random)
            : throw keys.Refuse($"the nodes are 0 to {plan.Nodes - 1}", Keys.Traffic);
    }

    /// <summary>The flits that a unit of <c>injection_rate</c> stands for.</summary>
    public static double FlitsOfRate(Settings keys) => keys.Get(Keys.RateUsesFlits) == 1 ? 1 : SizesOf(keys).Mean;

    /// <summary>The flits of packets.</summary>
    /// <exception cref="InputException">The weights do not suit the sizes.</exception>
    public static Mix SizesOf(Settings keys)
    {
        (int[] sizes, int[] weights) = (Numbers(Keys.PacketSize), Numbers(Keys.SizeWeights));
        return weights.Length <= sizes.Length && weights.Any(weight => weight > 0)
            ? new(sizes, weights)
            : throw keys.Refuse("give one weight for each size, and not all of them 0", Keys.PacketSize, Keys.SizeWeights);

        int[] Numbers(Setting<string> key) => BookSimLists.Wholes(BookSimLists.OfOneClass(keys.Get(key)), 0, int.MaxValue);
    }
}
