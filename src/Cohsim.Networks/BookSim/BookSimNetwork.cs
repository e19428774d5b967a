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
        SetAllocator(RouterSettings.ChannelAllocator, RouterSettings.ChannelIterations, Keys.ChannelAllocator);
        SetAllocator(RouterSettings.SwitchAllocator, RouterSettings.SwitchIterations, Keys.SwitchAllocator);

        // Each stage of BookSim's router works in batches, and its crossbar takes a cycle at least. A node's link takes one
        // cycle each way, after one to enter it. A torus is folded, which doubles its links' length.
        Set(RouterSettings.Pipelined, false);
        Set(NetworkSettings.RouterLatency, Math.Max(1, keys.Get(Keys.PrepareDelay) + keys.Get(Keys.FinalDelay)));
        Set(RouterSettings.InjectionDelay, 2);
        Set(RouterSettings.EjectionDelay, 1);
        Set(NetworkSettings.LinkLatency, isTorus && keys.Get(Keys.NocLatency) == 1 ? 2 : 1);

        (string pattern, int? hotNode) = Keys.Split(keys.Get(Keys.Traffic));
        Set(TrafficSettings.Pattern, pattern switch
        {
            "bitcomp" => "bit-complement",
            "bitrev" => "bit-reverse",
            "neighbor" => "neighbour",
            _ => pattern,
        }, Keys.Traffic);
        Set(TrafficSettings.HotShare, 1);
        Set(TrafficSettings.HotNode, hotNode ?? 0, Keys.Traffic);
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
}
