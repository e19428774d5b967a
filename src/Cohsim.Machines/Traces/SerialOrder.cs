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

    /// <summary>Performs a file's records up to and including one access, or its whole block if no other file is left.</summary>
    /// <returns>False at the end of the file.</returns>
    private bool TakeTurn(Cursor file, bool isAlone)
    {
        while (file.Next < file.Count || Refill(file))
        {
            TraceRecord[] records = file.Records;
            int first = file.Next, end = file.Next = isAlone ? file.Count : first + 1;
            for (int at = first; at < end; at++)
            {
                Cycle = cores[file.FirstCore + records[at].Core].Perform(in records[at], Cycle);
                if (Cycle >= run.LastCycle) throw run.OutOfTime();
            }

            if (isAlone || records[first].IsAccess) return true;
        }

        return false;
    }

    private bool Refill(Cursor file)
    {
        run.Poll();
        (file.Next, file.Count) = (0, file.Reader.Read(file.Records));
        return file.Count > 0;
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
