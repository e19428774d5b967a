namespace Cohsim.Guest.Linux.Files;

/// <summary>The calls that wait for any of several descriptors.</summary>
internal sealed class PollCalls(DescriptorTable descriptors)
{
    /// <summary>What counts as ready in each of <c>select</c>'s sets: reading, writing and exceptions.</summary>
    private static readonly PollEvents[] SetEvents =
    [
        PollEvents.Readable | PollEvents.HangUp | PollEvents.Error, PollEvents.Writable | PollEvents.Error, PollEvents.Priority,
    ];

    public void Register(Action<string, SystemCallHandler> add)
    {
        add("ppoll", Poll);
        add("pselect6", Select);
    }

    private static async KernelTask MaskSignals(SystemCall call, ulong address, long size)
    {
        if (address == 0) return;
        if (size != sizeof(ulong)) throw new ErrnoException(Errno.EINVAL);
        call.MaskSignalsUntilReturn(await call.ReadValue<ulong>(address));
    }

    private async KernelTask<long> Poll(SystemCall call)
    {
        if ((uint)call.Int(1) > descriptors.Limit) return -Errno.EINVAL;
        PollRequest[] requests = await FileAbi.ReadArray<PollRequest>(call, call[0], call.Int(1));
        await MaskSignals(call, call[3], call.Long(4));
        long ready = await Wait(call, requests, PollEvents.Error | PollEvents.HangUp, call[2]);
        await call.Write(call[0], FileAbi.Bytes<PollRequest>(requests));
        return ready;
    }

    private async KernelTask<long> Select(SystemCall call)
    {
        if (call.Int(0) < 0) return -Errno.EINVAL;

        // Like Linux, look no further than the table reaches, however many descriptors the guest claims.
        int count = Math.Min(call.Int(0), FileAbi.DescriptorSetBytes(descriptors.Numbers.LastOrDefault() + 1) * 8);
        byte[][] sets = [.. SetEvents.Select(_ => new byte[FileAbi.DescriptorSetBytes(count)])];
        List<PollRequest> asked = [];
        for (int set = 0; set < sets.Length; set++)
        {
            if (call[1 + set] != 0) await call.Read(call[1 + set], sets[set]);
            for (int descriptor = 0; descriptor < count; descriptor++)
            {
                if ((sets[set][descriptor / 8] & (1 << (descriptor % 8))) != 0) asked.Add(new(descriptor, SetEvents[set], 0));
            }

            Array.Clear(sets[set]);
        }

        if (asked.Exists(request => descriptors.Usable(request.Descriptor) is null)) return -Errno.EBADF;
        if (call[5] != 0)
        {
            IoVector mask = await call.ReadValue<IoVector>(call[5]);
            await MaskSignals(call, mask.Address, mask.Length);
        }

        PollRequest[] requests = [.. asked];
        long ready = await Wait(call, requests, PollEvents.None, call[4]);
        if (ready < 0) return ready;
        foreach ((int descriptor, PollEvents wanted, PollEvents events) in requests)
        {
            if (events != 0) sets[Array.IndexOf(SetEvents, wanted)][descriptor / 8] |= (byte)(1 << (descriptor % 8));
        }

        for (int set = 0; set < sets.Length; set++)
        {
            if (call[1 + set] != 0) await call.Write(call[1 + set], sets[set]);
        }

        return ready;
    }

    /// <summary>
    /// Fills in what is ready, and leaves the time that remains in the time-out, where a restarted call finds it.
    /// </summary>
    /// <returns>How many requests are ready, or a negated error.</returns>
    private async KernelTask<long> Wait(SystemCall call, PollRequest[] requests, PollEvents always, ulong timeout)
    {
        long duration = timeout == 0 ? GuestTime.Never : (await call.ReadValue<TimeSpec>(timeout)).Picoseconds;
        long deadline = timeout == 0 ? GuestTime.Never : GuestTime.After(call.Now, duration);
        Wakeup wakeup = duration == 0 ? Wakeup.TimedOut : Wakeup.Woken;
        HashSet<WaitQueue> queues = [];
        int ready;
        while ((ready = Scan(requests, always, queues)) == 0 && wakeup == Wakeup.Woken)
            wakeup = await call.Sleep([.. queues], queues.Count > 0 ? "a descriptor to be ready" : "a signal", deadline);

        if (timeout != 0 && duration != 0)
            await call.TryWrite(timeout, FileAbi.Bytes([TimeSpec.Of(Math.Max(0, deadline - call.Now))]));
        return ready == 0 && wakeup == Wakeup.Interrupted ? -Errno.ERESTARTNOHAND : ready;
    }

    private int Scan(PollRequest[] requests, PollEvents always, HashSet<WaitQueue> queues)
    {
        int ready = 0;
        queues.Clear();
        foreach (ref PollRequest request in requests.AsSpan())
        {
            OpenFile? file = descriptors.Usable(request.Descriptor);
            PollEvents events = request.Descriptor < 0 ? PollEvents.None
                : file is null ? PollEvents.Invalid
                : file.Contents.Ready(file) & (request.Wanted | always);
            request = request with { Ready = events };
            if (events != PollEvents.None) ready++;
            if (file?.Contents.Waiters is { } queue) queues.Add(queue);
        }

        return ready;
    }
}
