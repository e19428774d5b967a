using System.Numerics;
using System.Runtime.InteropServices;
using Cohsim.Engine;
using Cohsim.Protocols;
using Cohsim.Verification.Model;

namespace Cohsim.Verification.Checking;

/// <summary>Gives all states that differ only in the names of caches, addresses and values the same bytes.</summary>
/// <remarks>
/// Rules see neither values nor addresses, so renaming those is always sound. Values are rotated until the last one written
/// is 0. Caches and addresses are sorted by a signature that no renaming changes, and ties go to the least bytes.
/// </remarks>
internal sealed class Symmetry
{
    private const ulong Odd = 0x9E3779B97F4A7C15;

    private readonly AbstractMemory _memory;
    private readonly Layout _layout;
    private readonly int _caches, _addresses, _values;
    private readonly Renaming[] _cacheRenamings, _addressRenamings;
    private readonly int[] _lineNodes, _entryNodes;
    private readonly bool[] _isNodeInLine;

    // The home's signature comes first, so that a node id is an index.
    private readonly ulong[] _nodeSignatures, _addressSignatures;
    private byte[] _best;
    private byte[] _spare;

    /// <param name="memory">The workspace whose states are to be reduced.</param>
    /// <param name="request">Says whether to reduce at all.</param>
    /// <param name="caches">Whether caches are interchangeable.</param>
    public Symmetry(AbstractMemory memory, CheckRequest request, bool caches)
    {
        (_memory, _layout, _caches, _addresses) = (memory, memory.Layout, request.Caches, request.Addresses);
        _values = request.Symmetry ? request.Values : 1;

        // Addresses that share a home share its ordered channels.
        bool addresses = memory.Order < MessageOrder.Pair || request.Homes == 1 || request.Homes >= _addresses;
        addresses &= request.Homes == 1 || memory.Protocol.Traits.Probes == ProbeSenders.None; // homes have places on a ring
        _cacheRenamings = Renaming.All(_caches, request.Symmetry && caches);
        _addressRenamings = Renaming.All(_addresses, request.Symmetry && addresses);
        _lineNodes = Array.ConvertAll(memory.Protocol.Cache.Fields.NodeOffsets, at => at + Layout.CacheHeader);
        _entryNodes = Array.ConvertAll(memory.Protocol.Home.Fields.NodeOffsets, at => at + Layout.HomeHeader);
        _isNodeInLine =
            [.. Enumerable.Range(0, _layout.CacheBytes).Select(at => at >= _layout.SetsAt || _lineNodes.Contains(at))];
        (_nodeSignatures, _addressSignatures) = (new ulong[Parcel.Nodes], new ulong[_addresses]);
        (_best, _spare) = (new byte[memory.MostBytes], new byte[memory.MostBytes]);
    }

    /// <summary>The memory's state in its standard form. This spoils the workspace.</summary>
    /// <param name="renaming">A number for <see cref="PullBack"/>.</param>
    public ReadOnlySpan<byte> Reduce(out int renaming)
    {
        renaming = 0;
        bool rotated = _values > 1 && RotateValues();
        if (_cacheRenamings.Length * _addressRenamings.Length > 1) Sign();
        else if (!rotated) return _best.AsSpan(0, _memory.Save(_best));
        int length = 0;
        for (int byAddress = 0; byAddress < _addressRenamings.Length; byAddress++)
        {
            if (_addressRenamings.Length > 1 && !_addressRenamings[byAddress].Sorts(_addressSignatures)) continue;
            for (int byCache = 0; byCache < _cacheRenamings.Length; byCache++)
            {
                if (_cacheRenamings.Length > 1 && !_cacheRenamings[byCache].Sorts(_nodeSignatures.AsSpan(1, _caches))) continue;
                Span<byte> candidate = Rename(_cacheRenamings[byCache], _addressRenamings[byAddress], _spare);
                if (length > 0 && candidate.SequenceCompareTo(_best.AsSpan(0, length)) >= 0) continue;
                (length, renaming) = (candidate.Length, (byAddress * _cacheRenamings.Length) + byCache);
                (_best, _spare) = (_spare, _best);
            }
        }

        return _best.AsSpan(0, length);
    }

    /// <summary>Which obligations of a state became these of its standard form.</summary>
    public uint PullBack(int renaming, uint obligations)
    {
        if (renaming == 0) return obligations;
        (int byAddress, int byCache) = Math.DivRem(renaming, _cacheRenamings.Length);
        uint before = 0;
        for (; obligations != 0; obligations &= obligations - 1)
        {
            (int address, int slot) = Math.DivRem(BitOperations.TrailingZeroCount(obligations), _caches + 2);
            if (slot < _caches) slot = _cacheRenamings[byCache].Old[slot];
            before |= 1u << Obligations.Bit(_caches, _addressRenamings[byAddress].Old[address], slot);
        }

        return before;
    }

    public static ulong Mix(ulong value)
    {
        value *= Odd;
        return (value ^ (value >> 29)) * Odd;
    }

    private bool RotateValues()
    {
        bool rotated = false;
        for (int address = 0; address < _addresses; address++)
        {
            int by = _memory.LastWritten(address);
            if (by == 0) continue;
            rotated = true;
            ref HomeHeader home = ref _memory.HomeOf(address);
            (home.Memory, home.LastWritten) = (Rotated(home.Memory, by), Rotated(home.LastWritten, by));
            for (int bridge = 0; bridge < _memory.Clusters; bridge++)
            {
                ref byte copy = ref _memory.HeaderOf(AbstractMemory.FirstBridge + bridge, address).Memory;
                copy = Rotated(copy, by);
            }

            for (int cache = 0; cache < _caches; cache++)
            {
                ref CacheHeader line = ref _memory.LineOf(cache, address);
                line.Copy = Rotated(line.Copy, by);
                line.Note = (byte)(((line.Note >> by) | (line.Note << (_values - by))) & ((1 << _values) - 1));
            }

            foreach (ref Parcel parcel in _memory.Messages)
            {
                if (parcel.HasData && parcel.Address == address) parcel = parcel.WithData(Rotated(parcel.Data, by));
            }
        }

        return rotated;
    }

    private byte Rotated(byte kept, int by) => (byte)(kept == 0 ? 0 : kept > by ? kept - by : kept - by + _values);

    private void Sign()
    {
        Span<byte> records = _memory.Records;
        Span<ulong> nodes = _nodeSignatures;
        nodes.Clear();
        for (int address = 0; address < _addresses; address++)
        {
            HomeHeader home = _memory.HomeOf(address);
            ulong sum = home.Memory;
            foreach (int at in _entryNodes) nodes[records[_layout.HomeAt(address) + at]] += Mix((ulong)at);
            for (int cache = 0; cache < _caches; cache++)
            {
                Span<byte> line = records.Slice(_layout.CacheAt(cache, address), _layout.CacheBytes);
                ulong hash = (uint)(home.Sharers >> cache & 1);
                for (int at = 0; at < line.Length; at++) hash = (hash * 257) + (_isNodeInLine[at] ? 0u : line[at]);
                hash = Mix(hash);
                nodes[cache + 1] += hash;
                sum += hash;
            }

            _addressSignatures[address] = sum;
        }

        foreach (Parcel parcel in _memory.Messages)
        {
            ulong hash = Mix(~(parcel.Bits & ~Parcel.NodeAndAddressBits));
            nodes[parcel.Sender + 1] += hash;
            nodes[parcel.Receiver + 1] += hash * 3;
            nodes[parcel.Requester + 1] += hash * 9;
            nodes[parcel.Peer + 1] += hash * 27;
            _addressSignatures[parcel.Address] += hash;
        }
    }

    private Span<byte> Rename(Renaming caches, Renaming addresses, Span<byte> state)
    {
        Span<byte> records = _memory.Records;
        int[] ids = caches.NewId;
        for (int address = 0; address < _addresses; address++)
        {
            int old = addresses.Old[address];
            Span<byte> home = state.Slice(_layout.HomeAt(address), _layout.HomeBytes);
            records.Slice(_layout.HomeAt(old), home.Length).CopyTo(home);
            foreach (int at in _entryNodes) home[at] = (byte)ids[home[at]];
            for (int cache = 0; cache < _caches; cache++)
            {
                Span<byte> line = state.Slice(_layout.CacheAt(cache, address), _layout.CacheBytes);
                records.Slice(_layout.CacheAt(caches.Old[cache], old), line.Length).CopyTo(line);
                foreach (int at in _lineNodes) line[at] = (byte)ids[line[at]];
                foreach (ref ushort set in MemoryMarshal.Cast<byte, ushort>(line[_layout.SetsAt..])) set = caches.Rename(set);
            }

            MemoryMarshal.AsRef<HomeHeader>(home).Sharers = caches.Rename(_memory.HomeOf(old).Sharers);
        }

        Span<Parcel> before = _memory.Messages, after = MemoryMarshal.Cast<byte, Parcel>(state[(records.Length + 1)..]);
        state[records.Length] = (byte)before.Length;
        for (int index = 0; index < before.Length; index++)
        {
            Parcel parcel = before[index];
            _memory.Channels.Insert(after[..(index + 1)], parcel.Readdressed(
                ids[parcel.Sender + 1] - 1,
                ids[parcel.Receiver + 1] - 1,
                ids[parcel.Requester + 1] - 1,
                ids[parcel.Peer + 1] - 1,
                addresses.NewId[parcel.Address + 1] - 1));
        }

        return state[..(records.Length + 1 + (before.Length * sizeof(ulong)))];
    }

    /// <param name="old">For each new number, the old one.</param>
    private sealed class Renaming(int[] old)
    {
        public int[] Old => old;

        /// <summary>For each old number plus one, the new number plus one; the home and the bridges keep theirs.</summary>
        public int[] NewId { get; } =
            [.. Enumerable.Range(0, Parcel.Nodes).Select(id => Array.IndexOf(old, id - 1) is >= 0 and int at ? at + 1 : id)];

        /// <summary>The identity, and then all others if they are allowed.</summary>
        public static Renaming[] All(int count, bool allowed)
        {
            int[] numbers = [.. Enumerable.Range(0, count)];
            return allowed ? [.. Orders(numbers).Select(order => new Renaming(order))] : [new(numbers)];
        }

        public ushort Rename(ushort set)
        {
            int renamed = 0;
            for (int number = 0; number < old.Length; number++) renamed |= (set >> old[number] & 1) << number;
            return (ushort)renamed;
        }

        public bool Sorts(ReadOnlySpan<ulong> signatures)
        {
            for (int at = 1; at < old.Length; at++)
            {
                if (signatures[old[at - 1]] > signatures[old[at]]) return false;
            }

            return true;
        }

        private static IEnumerable<int[]> Orders(int[] numbers) => numbers.Length == 0
            ? [[]]
            : numbers.SelectMany(first => Orders([.. numbers.Except([first])]).Select(rest => (int[])[first, .. rest]));
    }
}
