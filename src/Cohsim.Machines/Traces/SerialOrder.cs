namespace Cohsim.Machines.Traces;

/// <summary>Gives cores their records one at a time: a file's in its order, and those of several files in turns.</summary>
internal sealed class SerialOrder(ReplayRun run, SerialCore[] cores)
{
    /// <summary>When the last record and its messages ended.</summary>
    public long Cycle { get; private set; }

    public void Replay(IReadOnlyList<TraceReader> readers)
    {
        List<Cursor> open = [.. readers.Select((reader, core) => new Cursor(reader, core))];
        while (open.Count > 0)
        {
            for (int at = 0; at < open.Count; at++)
            {
                if (!TakeTurn(open[at], isAlone: open.Count == 1)) open.RemoveAt(at--);
            }
        }
    }

    /// <summary>Performs a file's records up to and including one access, or all if it is the only file left.</summary>
    /// <returns>False at the end of the file.</returns>
    private bool TakeTurn(Cursor file, bool isAlone)
    {
        while (true)
        {
            if (file.Next == file.Count)
            {
                run.Poll();
                (file.Next, file.Count) = (0, file.Reader.Read(file.Records));
                if (file.Count == 0) return false;
            }

            ref readonly TraceRecord record = ref file.Records[file.Next++];
            Cycle = cores[file.FirstCore + record.Core].Perform(in record, Cycle);
            if (Cycle >= run.LastCycle) throw run.OutOfTime();
            if (record.IsAccess && !isAlone) return true;
        }
    }

    private sealed class Cursor(TraceReader reader, int firstCore)
    {
        public TraceReader Reader => reader;

        public int FirstCore => firstCore;

        public TraceRecord[] Records { get; } = TraceReader.NewBlock();

        public int Next { get; set; }

        public int Count { get; set; }
    }
}
