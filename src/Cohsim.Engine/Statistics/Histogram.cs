using System.Numerics;
using System.Runtime.CompilerServices;

namespace Cohsim.Engine;

/// <summary>
/// A distribution of values from 0 up, with an exact count and sum. Values below 16 have a bucket each, and every
/// doubling after that has eight, so a bucket is at most an eighth as wide as its values.
/// </summary>
internal sealed class Histogram
{
    private const int StepBits = 3;
    private const int Steps = 1 << StepBits;

    /// <summary>Values of 2^32 and more share the last bucket, which keeps a histogram under 2 KB.</summary>
    private const long Ceiling = 1L << 32;
    private const int BucketCount = ((32 - StepBits + 1) * Steps) + 1;

    private readonly long[] _buckets = new long[BucketCount];

    public long Count
    {
        get
        {
            long count = 0;
            foreach (long inBucket in _buckets) count += inBucket;
            return count;
        }
    }

    public long Sum { get; private set; }

    public double Mean => Count is > 0 and var count ? (double)Sum / count : 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Record(long value, long times = 1)
    {
        Sum += value * times;
        ulong capped = Math.Min((ulong)value, Ceiling);
        int shift = BitOperations.Log2(capped | Steps) - StepBits;
        _buckets[(shift << StepBits) + (int)(capped >> shift)] += times;
    }

    /// <summary>Adds another's samples, or with a sign of -1 takes them away.</summary>
    public void Accumulate(Histogram other, int sign = 1)
    {
        Sum += sign * other.Sum;
        for (int i = 0; i < BucketCount; i++) _buckets[i] += sign * other._buckets[i];
    }

    /// <summary>The buckets that hold samples, in rising order.</summary>
    public IEnumerable<Bucket> Buckets()
    {
        for (int i = 0; i < BucketCount; i++)
        {
            if (_buckets[i] != 0)
                yield return new Bucket(Least(i), i + 1 < BucketCount ? Least(i + 1) - 1 : long.MaxValue, _buckets[i]);
        }
    }

    /// <summary>The least value of the bucket that holds a percentile; 0 if there are no samples.</summary>
    public long Percentile(int percent)
    {
        long rank = Math.Max(1, ((Count * percent) + 99) / 100);
        for (int i = 0; i < BucketCount; i++)
        {
            rank -= _buckets[i];
            if (rank <= 0) return Least(i);
        }

        return 0;
    }

    private static long Least(int bucket) => bucket < Steps ? bucket : (long)(Steps + (bucket % Steps)) << ((bucket / Steps) - 1);

    /// <summary>How many samples lay between two values, both included.</summary>
    public sealed record Bucket(long From, long To, long Count);
}
