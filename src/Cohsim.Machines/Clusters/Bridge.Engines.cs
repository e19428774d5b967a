using Cohsim.Machines.Caches;
using Cohsim.Machines.Coherence;
using Cohsim.Machines.Engines;

namespace Cohsim.Machines.Clusters;

// Which of the bridge's work on the bus passes the tile's protocol engines, if it has any. A snoop cannot wait, so either the
// request is kept off the bus until an engine has seen it, or its answer is.
internal abstract partial class Bridge
{
    // Whether the request on the bus has passed an engine already.
    private bool _hasPassed;

    /// <summary>Null unless the tile has protocol engines.</summary>
    public NodeController? Node { get; set; }

    private SnoopingBus Bus => _domain.Bus!;

    public bool IsBusyWith(long line) => Lines.Find(line) is var row and not LineTable.None
        && RecordOf(row) is { Busy: true } or { Refused: not MessagePool.None };

    /// <summary>Whether the bridge's answer to the request on the bus waits for an engine.</summary>
    public bool HoldsAnswer(int answer)
    {
        if (Node is null || _hasPassed) return false;
        Node.SubmitRequest(new(Errand.PutOnBus, _innerPool[answer].Line, answer), Bus.BusOf(_innerPool[answer].To));
        return true;
    }

    /// <summary>Sends such an answer, or a line from a cache on another bus.</summary>
    public void PutOnBus(int message)
    {
        Envelope envelope = _innerPool[message];
        long departure = Departure + (envelope.From == Inner.Self ? ReadTimeOf(envelope.Line) : 0);
        _domain.Fabric.SendOn(Bus.BusOf(envelope.To), message, departure);
    }

    // If a cache is sending the line, that is the response for the engine.
    void IBusMaster.Settle(long line)
    {
        if (Node is null || Bus.IsOpen(line)) SettleNow(line);
        else Node.SubmitResponse(new(Errand.Settle, line), _system.Events.Now);
    }

    private bool Diverts(int grant, bool admitted)
    {
        ref Envelope envelope = ref _innerPool[grant];
        _hasPassed = envelope.HasWaited;
        if (Node is null || _hasPassed || (admitted && Bus.OtherBusesFor(grant) == 0)) return false;
        Node.SubmitRequest(new(Errand.Admit, envelope.Line, grant), Bus.BusOf(envelope.To));
        return envelope.HasWaited = true;
    }

    private void Absorb(int writeback) =>
        Node?.SubmitRequest(new(Errand.Absorb, _innerPool[writeback].Line), Bus.BusOf(_innerPool[writeback].From));
}
