using Cohsim.Engine;

namespace Cohsim.Networks.Traffic;

// How a requester makes a loss good (section 6.1.2). Its timer starts when a request leaves, starts anew after a NACK, and is
// cleared by a response. A timer that expires too soon makes a second copy, which the memory answers like the first.
internal sealed partial class ClosedLoop
{
    private const int MostCopies = 1 << 20;

    private int _copies, _expiriesInVain;

    public override void Leaves(int tag)
    {
        _requests[tag].HasLeft = true;
        if (!_requests[tag].IsDone) StartTimer(tag, NextEdge() + _timeout);
    }

    public override bool Repeats(int tag)
    {
        ref Request request = ref _requests[tag];
        (request.Due, request.Sent) = (EventQueue.Never, Now);
        return !request.IsDone;
    }

    private void StartTimer(int id, long due) => Remind(_requests[id].Due = due, Step.Expire, id);

    // A timer that was stopped or started anew leaves its reminder behind, perhaps for a later request with its number.
    private void Expire(int id)
    {
        ref Request request = ref _requests[id];
        if (request.Due != Now) return;
        if (++_copies > MostCopies + _requests.Count || ++_expiriesInVain > MostCopies + _requests.Count)
            throw new SimulationException("requests time out faster than they can be answered; raise traffic.timeout");

        (request.Due, request.Copies) = (EventQueue.Never, request.Copies + 1);
        _resends++;
        Send(id, isResponse: false);
    }

    // Where the network does not say when a request leaves, its timer counts from the handing over, and only after a loss.
    private void Lose(int id)
    {
        if (!_requests[id].HasLeft) StartTimer(id, Math.Max(NextEdge(), _requests[id].Sent + _timeout));
        EndCopy(id);
    }

    private void EndCopy(int id)
    {
        _copies--;
        if (--_requests[id].Copies == 0 && _requests[id].IsDone) _requests.Take(id);
    }
}
