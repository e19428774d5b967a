using Cohsim.Protocols;

namespace Cohsim.Machines.Coherence;

// What caches and homes do alike on a ring.
internal abstract partial class Controller
{
    protected void Circulate(Message body, long departure)
    {
        if (!Domain.Traits.MayCirculate(Id, body.Kind)) Fail("sends a probe, which the protocol does not declare, on");
        System.Probes!.Send(NewMessage(Lines.LineOf(Row), body, Self), departure);
    }

    protected void SignalOnProbe(short lines)
    {
        if (Incoming == MessagePool.None || Incoming != System.Probes?.Passing)
            Fail("signals while there is no request to snoop, on");
        ref Message probe = ref Pool[Incoming].Body;
        probe = probe with { Count = (short)(probe.Count | lines) };
    }
}
