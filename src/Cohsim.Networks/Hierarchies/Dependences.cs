namespace Cohsim.Networks.Hierarchies;

/// <summary>The channel dependence graph of Dally and Seitz: a routing can deadlock just if it has a cycle.</summary>
internal static class Dependences
{
    /// <summary>The channels of some cycle, in order, or none.</summary>
    public static IReadOnlyList<string> CycleIn(Floorplan floor)
    {
        int lanes = floor.Lanes;
        List<int>[] next = [.. Enumerable.Range(0, floor.Ports.Count * lanes).Select(_ => new List<int>())];

        // A route goes on from a station in the same way wherever it began, so each is followed only until it joins another.
        int[] seenFor = new int[floor.Buffers.Count / floor.Slots * Floorplan.Marks];
        Array.Fill(seenFor, Floorplan.None);
        for (int destination = 0; destination < floor.Nodes; destination++)
        {
            for (int source = 0; source < floor.Nodes; source++)
            {
                if (source == destination) continue;
                int mark = floor.MarkOf(source, destination);
                Turn turn = floor.Route(floor.SourceOf(source, false) / floor.Slots, destination, mark);
                while (turn.Target != Floorplan.Exit)
                {
                    int station = turn.Target / floor.Slots;
                    Turn then = floor.Route(station, destination, mark);
                    Join(next, lanes, turn, then);
                    if (seenFor[(station * Floorplan.Marks) + mark] == destination) break;
                    (seenFor[(station * Floorplan.Marks) + mark], turn) = (destination, then);
                }
            }
        }

        return [.. CycleSearch.Find(next.Length, channel => next[channel]).Select(
            channel => $"{floor.NameOfLink(channel / lanes)} (channel {channel % lanes})")];
    }

    private static void Join(List<int>[] next, int lanes, Turn held, Turn wanted)
    {
        for (int from = held.Lane; from < held.Lane + held.Lanes; from++)
        {
            List<int> known = next[(held.Port * lanes) + from];
            for (int to = wanted.Lane; to < wanted.Lane + wanted.Lanes; to++)
            {
                if (!known.Contains((wanted.Port * lanes) + to)) known.Add((wanted.Port * lanes) + to);
            }
        }
    }
}
