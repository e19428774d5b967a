using Cohsim.Protocols;

namespace Cohsim.Machines.Plugins;

/// <summary>Stands between a plug-in's cache rule and its host's context.</summary>
internal struct GuardedCache<TCache>(TCache host, PluginProtocol protocol) : ICacheContext
    where TCache : struct, ICacheContext
{
    public TCache Host = host;
    public Conduct Conduct = new(protocol);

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

    public void Complete()
    {
        Conduct.Act();
        Host.Complete();
        Conduct.InHost = false;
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

/// <summary>Stands between a plug-in's home rule and its host's context.</summary>
internal struct GuardedHome<THome>(THome host, PluginProtocol protocol) : IHomeContext
    where THome : struct, IHomeContext
{
    public THome Host = host;
    public Conduct Conduct = new(protocol);

    public NodeSet Sharers => Host.Sharers;

    public void Send(NodeId receiver, Message message)
    {
        Conduct.RequireCache(receiver, message);
        Conduct.Act();
        Host.Send(receiver, message);
        Conduct.InHost = false;
    }

    public void SendData(NodeId receiver, Message message)
    {
        Conduct.RequireCache(receiver, message);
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
}
