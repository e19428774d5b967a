using Cohsim.Machines.Caches;
using Cohsim.Protocols;

namespace Cohsim.Machines.Coherence;

// Each line's timer, and the running mean of the misses that timers are measured in.
internal abstract partial class CacheController
{
    // Each miss has a weight of one in 64. Before the first, the mean is about that of a miss to memory.
    private const int MeanShift = 6, FirstMeanCycles = 256;

    private long _scaledMeanMiss = FirstMeanCycles << MeanShift;
    private long _longestMiss;

    // A miss that waited for its timer counts for no more than the first miss, or the longest that did not. Otherwise
    // timeouts would lengthen the mean and the mean the timeouts, without end.
    private void NoteMissTime(long cycles, bool timedOut)
    {
        if (timedOut && _longestMiss > 0) cycles = Math.Min(cycles, Math.Max(_longestMiss, FirstMeanCycles));
        else _longestMiss = Math.Max(_longestMiss, cycles);
        _scaledMeanMiss += cycles - (_scaledMeanMiss >> MeanShift);
    }

    private void SetTimer(Message alarm, Delay delay)
    {
        CancelTimer(ref FrameOf(Row));
        long cycles = delay.Cycles + (long)(delay.Misses * (_scaledMeanMiss >> MeanShift));
        if (delay.Step > 1) cycles = UntilStep(cycles, delay.Step);
        int message = FrameOf(Row).Timer = Pool.Add(Lines.LineOf(Row), alarm with { Sender = Id }, Self, Self);
        Pool[message].IsAlarm = true;
        Ring(message, System.Clock.TimeOf(cycles));
    }

    private long UntilStep(long cycles, int step)
    {
        long now = System.Clock.CycleAt(Events.Now);
        return ((now + cycles + step - 1) / step * step) - now;
    }

    // The core may have run ahead by the lookahead, so no alarm comes sooner.
    private void Ring(int alarm, long after)
    {
        long time = Events.Now + Math.Max(after, System.Lookahead);
        if (Fabric.RoleOf(Pool[alarm].Body.Kind) == MessageRole.Intervention) _interventions.Add(time);
        Events.Schedule(time, Self.Number, Self.Number, alarm);
    }

    // The event cannot be taken back, so it becomes a reminder, whose flag says that the core was told to expect it.
    private void CancelTimer(ref Frame frame)
    {
        if (frame.Timer == MessagePool.None) return;
        ref Message alarm = ref Pool[frame.Timer].Body;
        alarm = Message.Of(OwnKind.Reminder) with { Flag = Fabric.RoleOf(alarm.Kind) == MessageRole.Intervention };
        frame.Timer = MessagePool.None;
    }

    private void ReceiveAlarm(int row, int message)
    {
        Message alarm = Pool[message].Body;
        if (alarm.Kind == (byte)OwnKind.Reminder)
        {
            if (alarm.Flag) _interventions.RemoveEarliest();
        }
        else if (IsHeldOff(row, message))
        {
            Ring(message, after: 0);
            return;
        }
        else
        {
            FrameOf(row).Timer = MessagePool.None;
            if (FrameOf(row).Asked) AskedFor(row).TimedOut = true;
            if (!RunRule(row, message)) Fail("stalls its own timer's");
        }

        Pool.Free(message);
    }
}
