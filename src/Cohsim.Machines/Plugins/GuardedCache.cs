using Cohsim.Protocols;

namespace Cohsim.Machines.Plugins;

/// <summary>Stands between a plug-in's cache rule and its host's context.</summary>
internal struct GuardedCache<TCache>(TCache host, PluginProtocol protocol) : ICacheContext
    where TCache : struct, ICacheContext
{
    public TCache Host = host;
    public Conduct Conduct = new(protocol);

    public NodeId Self => Host.Self;

    public int Caches => Host.Caches;

    public bool Reserves => Host.Reserves;

    public void Send(NodeId receiver, Message message)
    {
        Conduct.KindOf(message);
        Conduct.Act();
        Host.Send(receiver, message);
        Conduct.InHost = false;
    }

    public void SendData(NodeId receiver, Message message)
    {
        Conduct.KindOf(message);
        Conduct.Act();
        Host.SendData(receiver, message);
        Conduct.InHost = false;
    }

    public void Multicast(NodeSet receivers, Message message)
    {
        Conduct.KindOf(message);
        Conduct.Act();
        Host.Multicast(receivers, message);
        Conduct.InHost = false;
    }

    public void MulticastData(NodeSet receivers, Message message)
    {
        Conduct.KindOf(message);
        Conduct.Act();
        Host.MulticastData(receivers, message);
        Conduct.InHost = false;
    }

    public void Circulate(Message probe)
    {
        Conduct.KindOf(probe);
        Conduct.Act();
        Host.Circulate(probe);
        Conduct.InHost = false;
    }

    public bool HoldsOff()
    {
        Conduct.InHost = true;
        bool answer = Host.HoldsOff();
        Conduct.InHost = false;
        return answer;
    }

    public void TakeData()
    {
        Conduct.Act();
        Host.TakeData();
        Conduct.InHost = false;
    }

    public void Stall()
    {
        Conduct.Stall();
        Host.Stall();
        Conduct.InHost = false;
    }

    public void NoRule()
    {
        Conduct.InHost = true;
        Host.NoRule();
        Conduct.InHost = false;
    }

    public int Choose(int answers, int usual)
    {
        Conduct.Choose(answers, usual);
        int answer = Host.Choose(answers, usual);
        Conduct.InHost = false;
        return answer;
    }

    public NodeSet NewSet() => Host.NewSet();

    public void Keep(Message message)
    {
        Conduct.KindOf(message);
        Conduct.Act();
        Host.Keep(message);
        Conduct.InHost = false;
    }

    public NodeSet Predict(int question)
    {
        Conduct.InHost = true;
        NodeSet answer = Host.Predict(question);
        Conduct.InHost = false;
        return answer;
    }

    public void Learn(int lesson, NodeId node)
    {
        Conduct.InHost = true;
        Host.Learn(lesson, node);
        Conduct.InHost = false;
    }

    public void Count(int counter) => Host.Count(Conduct.Declared(counter, protocol.Traits.Counters.Count, "counter"));

    public NodeSet SetOf(int index) => Host.SetOf(Conduct.Declared(index, protocol.Traits.CacheSets, "set"));

    public void SetTimer(Message alarm, Delay delay)
    {
        Conduct.KindOf(alarm);
        Conduct.RequireSound(delay);
        Conduct.Act();
        Host.SetTimer(alarm, delay);
        Conduct.InHost = false;
    }

    public void CancelTimer()
    {
        Conduct.Act();
        Host.CancelTimer();
        Conduct.InHost = false;
    }

    public void Complete()
    {
        Conduct.Act();
        Host.Complete();
        Conduct.InHost = false;
    }

    public void DiscardData()
    {
        Conduct.Act();
        Host.DiscardData();
        Conduct.InHost = false;
    }

    public bool StaysUnused(byte times)
    {
        Conduct.Act();
        bool unused = Host.StaysUnused(times);
        Conduct.InHost = false;
        return unused;
    }

    public void RequestBus(Message grant)
    {
        Conduct.KindOf(grant);
        Conduct.Act();
        Host.RequestBus(grant);
        Conduct.InHost = false;
    }

    public void Broadcast(Message request, Message response)
    {
        Conduct.KindOf(request);
        Conduct.KindOf(response);
        Conduct.Act();
        Host.Broadcast(request, response);
        Conduct.InHost = false;
    }

    public void BroadcastData(Message request, Message response)
    {
        Conduct.KindOf(request);
        Conduct.KindOf(response);
        Conduct.Act();
        Host.BroadcastData(request, response);
        Conduct.InHost = false;
    }

    public void Signal(short lines)
    {
        Conduct.Act();
        Host.Signal(lines);
        Conduct.InHost = false;
    }

    public void Flush(NodeId receiver, Message message)
    {
        Conduct.RequireCache(receiver, message);
        Conduct.Act();
        Host.Flush(receiver, message);
        Conduct.InHost = false;
    }
}
