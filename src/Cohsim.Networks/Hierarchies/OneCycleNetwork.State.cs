namespace Cohsim.Networks.Hierarchies;

internal sealed partial class OneCycleNetwork
{
    /// <summary>
    /// A buffer. Worms never interleave in it, so it needs only their list and a count of flits. A worm may be in several
    /// buffers at once, but only where its tail is can another be behind it; so one link in each worm is enough.
    /// </summary>
    private struct Fifo
    {
        /// <summary>Flits in it.</summary>
        public int Count;

        /// <summary>The count at which its feeder must stop; <see cref="Floorplan.Unbounded"/> where nothing blocks.</summary>
        public int Limit;

        /// <summary>The least count at which its feeder may be waiting for room.</summary>
        public int Tight;

        /// <summary>Worms, or <see cref="Floorplan.None"/>.</summary>
        public int First, Last;

        /// <summary>Flits of the first worm that have yet to leave.</summary>
        public int Left;

        /// <summary>Where the first worm may go.</summary>
        public Turn Turn;

        /// <summary>The buffer that it was granted, or one of <see cref="Floorplan.Exit"/>, Void and Claim.</summary>
        public int Target;

        /// <summary>The bit of the static channel that it was granted; 0 for a dynamic one.</summary>
        public int Lane;

        public int Capacity, Feeder, Station;

        /// <summary>Urgent worms in a node's queue.</summary>
        public int Urgent;

        /// <summary>Its bit among the buffers of its station.</summary>
        public uint Bit;

        /// <summary>Orders the buffers by when each last sent a flit.</summary>
        public long Served;

        public BufferKind Kind;

        /// <summary>Whether the first worm's head has left.</summary>
        public bool IsStarted;

        /// <summary>Where worms are dropped, whether its target had room for all of the first when it chose.</summary>
        public bool Fits;

        public bool IsInIri;

        /// <summary>Whether a worm leaves only when all of it is in.</summary>
        public bool Stores;
    }

    private struct Port
    {
        /// <summary>The buffers of its station that have a flit for it.</summary>
        public uint Waiting;

        /// <summary>The static channels that worms hold.</summary>
        public int Held;

        public int FirstBuffer, To;
        public long Flits;
    }

    /// <summary>Flits that follow one head: a packet, or a cell.</summary>
    private struct Worm
    {
        public int Next, Flits, Destination, Parcel;

        /// <summary>The first cycle in which its tail could leave where it is.</summary>
        public long Since;

        /// <summary>Cycles for which its tail has waited.</summary>
        public long NicWait, IriWait;

        public byte Mark;
        public bool IsFirst, IsLast, IsUrgent, IsFollowed;
    }

    /// <summary>One copy of a packet, or the NACK of one.</summary>
    private struct Parcel
    {
        public int Id, Source;

        /// <summary>Those that are still in the network.</summary>
        public int Worms;

        /// <summary>The buffer that had no room for it, or <see cref="Floorplan.None"/>.</summary>
        public int LostAt;

        public long Serial;

        /// <summary>The cycle in which it joined its source's queue.</summary>
        public long Queued;

        public bool IsRequest, IsNack;
    }
}
