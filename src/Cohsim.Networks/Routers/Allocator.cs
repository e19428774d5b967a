using System.Numerics;
using System.Runtime.CompilerServices;

namespace Cohsim.Networks.Routers;

internal enum AllocatorKind
{
    /// <summary>McKeown, "The iSLIP Scheduling Algorithm for Input-Queued Switches". One round is output-first.</summary>
    Islip,
    InputFirst,
    OutputFirst,
}

/// <summary>One input's wish for any one of some outputs.</summary>
internal struct Request
{
    public const int Refused = -1;

    /// <summary>Bit n stands for output <see cref="First"/> + n.</summary>
    public ulong Outputs;

    /// <summary>The asker's own, or the outputs that <see cref="Allocator.MatchPreferring"/> prefers.</summary>
    public ulong Note;

    public int Input, First;

    /// <summary>The answer: a bit of <see cref="Outputs"/>, or <see cref="Refused"/>.</summary>
    public int Granted;
}

/// <summary>
/// Matches inputs with outputs by round-robin arbiters on both sides. An arbiter moves past its choice only when that is
/// matched in the first round. One allocator serves all routers, whose inputs and outputs are numbered through.
/// </summary>
internal sealed class Allocator(AllocatorKind kind, int rounds, int inputs, int outputs)
{
    private const int Nobody = 0, Matched = -1;

    private readonly int[] _nextOutput = new int[inputs], _nextInput = new int[outputs];

    // For each output during a match: one more than the index of the request that it favours.
    private readonly int[] _favourite = new int[outputs];

    /// <summary>The first of some bits at or after a place, going round.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int FirstFrom(ulong bits, int place) =>
        (BitOperations.TrailingZeroCount(BitOperations.RotateRight(bits, place)) + place) & 63;

    /// <summary>Grants a request that shares no output with another.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int GrantAlone(int input, int first, ulong wanted)
    {
        int bit = Choose(input, first, wanted);
        Advance(input, first + bit);
        return bit;
    }

    /// <summary>Moves both arbiters past a match.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Advance(int input, int output) => (_nextOutput[input], _nextInput[output]) = (output + 1, input + 1);

    public void Match(Span<Request> requests)
    {
        foreach (ref Request request in requests) request.Granted = Request.Refused;
        for (int round = 0; round < rounds; round++)
        {
            Offer(requests, narrows: kind == AllocatorKind.InputFirst);
            if (!Accept(requests, isFirst: round == 0)) break;
        }

        Forget(requests);
    }

    /// <summary>A match in which each arbiter prefers the outputs in a request's note. iSLIP knows no preference.</summary>
    public void MatchPreferring(Span<Request> requests)
    {
        if (kind == AllocatorKind.Islip)
        {
            Match(requests);
            return;
        }

        ulong claimed = 0;
        foreach (ref Request request in requests)
        {
            request.Granted = Request.Refused;
            if (kind == AllocatorKind.InputFirst)
                request.Outputs = 1UL << Choose(request.Input, request.First, request.Note != 0 ? request.Note : request.Outputs);
            claimed |= request.Outputs & request.Note;
        }

        foreach (ref Request request in requests) request.Outputs &= request.Note | ~claimed;
        Offer(requests, narrows: false);
        for (int index = 0; index < requests.Length; index++)
        {
            ref Request request = ref requests[index];
            ulong offers = 0;
            for (ulong bits = request.Outputs; bits != 0; bits &= bits - 1)
            {
                if (_favourite[request.First + BitOperations.TrailingZeroCount(bits)] == index + 1) offers |= bits & (0 - bits);
            }

            if ((offers & request.Note) == 0) continue;
            for (ulong spurned = offers & ~request.Note; spurned != 0; spurned &= spurned - 1)
                _favourite[request.First + BitOperations.TrailingZeroCount(spurned)] = Nobody;
        }

        Accept(requests, isFirst: true);
        Forget(requests);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Forget(Span<Request> requests)
    {
        foreach (ref Request request in requests)
        {
            if (request.Granted != Request.Refused) _favourite[request.First + request.Granted] = Nobody;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Choose(int input, int first, ulong among)
    {
        int place = _nextOutput[input] - first;
        return FirstFrom(among, (uint)place < 64 ? place : 0);
    }

    // Each output that is still free finds its favourite, among inputs that may first narrow their wishes to one.
    private void Offer(Span<Request> requests, bool narrows)
    {
        for (int index = 0; index < requests.Length; index++)
        {
            ref Request request = ref requests[index];
            if (request.Granted != Request.Refused) continue;
            if (narrows) request.Outputs = 1UL << Choose(request.Input, request.First, request.Outputs);
            for (ulong bits = request.Outputs; bits != 0; bits &= bits - 1)
            {
                int output = request.First + BitOperations.TrailingZeroCount(bits), next = _nextInput[output];
                ref int rival = ref _favourite[output];
                if (rival == Matched) continue;
                if (rival == Nobody || (uint)(request.Input - next) < (uint)(requests[rival - 1].Input - next)) rival = index + 1;
            }
        }
    }

    // Each input takes one of the outputs that favour it. Says whether some input got none.
    private bool Accept(Span<Request> requests, bool isFirst)
    {
        bool anyLeft = false;
        for (int index = 0; index < requests.Length; index++)
        {
            ref Request request = ref requests[index];
            if (request.Granted != Request.Refused) continue;
            ulong offers = 0;
            for (ulong bits = request.Outputs; bits != 0; bits &= bits - 1)
            {
                ref int favourite = ref _favourite[request.First + BitOperations.TrailingZeroCount(bits)];
                if (favourite != index + 1) continue;
                offers |= bits & (0 - bits);
                favourite = Nobody;
            }

            anyLeft |= offers == 0;
            if (offers == 0) continue;
            request.Granted = Choose(request.Input, request.First, offers);
            _favourite[request.First + request.Granted] = Matched;
            if (isFirst) Advance(request.Input, request.First + request.Granted);
        }

        return anyLeft;
    }
}
