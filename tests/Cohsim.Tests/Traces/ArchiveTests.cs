using Cohsim.Engine;
using Cohsim.Tests.Configuration;
using Cohsim.Tests.Support;
using static Cohsim.Tests.Traces.Replays;

namespace Cohsim.Tests.Traces;

public sealed class ArchiveTests
{
    private static readonly string First = string.Concat(Enumerable.Range(0, 12).Select(at => $"{at % 4} r {at * 64:x}\n"));
    private static readonly string Whole = Read(First + "3 w beef\n");

    /// <summary>The two parts of <see cref="Whole"/>, as each of the usual programs compresses them.</summary>
    public static TheoryData<string, string, string> Members => new()
    {
        {
            "gzip",
            "H4sIAAAAAAAAAy3JsQ0AIAACwZ4pHAHQwn3cwP0LSaT5L47jDkLpIpxtYmaHYCZ+VFVl1V133XXHH6hvvBxbAAAA",
            "H4sIAAAAAAAAAzNWKFdISk1N4wIAlG7EVAkAAAA="
        },
        {
            "bzip2",
            "QlpoMTFBWSZTWbJ/8PcAABhZgAAQQAB8QAgAEAAgAEhJMpoyDTI0BgtBUcvskjb1cPYtWrMasKVBSkjaJRAjxdyRThQkLJ/8PcA=",
            "QlpoMTFBWSZTWcZELHMAAAHZgAAQQAAIABMAAIAgADEMAMTCXRy4d4u5IpwoSGMiFjmA"
        },
        {
            "xz",
            "/Td6WFoAAATm1rRGAgAhAQAAAAA3J5fW4ABaAC5dABgICsJxI9gb0NMriRKGHbpHIRUZXkAZOXQKPX33reWQrvVtLDK+J/4Vu5yePwAAAABCZ31M"
            + "3q0nIAABSlvYmqnWH7bzfQEAAAAABFla",
            "/Td6WFoAAATm1rRGAgAhAQAAAAA3J5fWAQAIMyB3IGJlZWYKAAAAAPksYURyFbRjAAEhCWwYxdUftvN9AQAAAAAEWVo="
        },
        {
            "zstd",
            "KLUv/QRY/QEAtAIwIHIgMAoxIHIgNDAKMiByIDgwCjMgciBjMAowIHIgMTAxMTEyMjIyYzAKBwAgC8gHMhsqi1D5gsosYFBkfosB0g==",
            "KLUv/QRYSQAAMyB3IGJlZWYKd3/iLw=="
        },
    };

    [Theory]
    [MemberData(nameof(Members))]
    public void Members_are_joined_and_every_cut_is_an_error(string codec, string one, string two)
    {
        byte[] first = Convert.FromBase64String(one), both = [.. first, .. Convert.FromBase64String(two)];
        Assert.Equal(Whole, Read(new MemoryStream(both)));
        Assert.Equal(Whole, Read(Pipe.Trickling(both, 1)));
        for (int length = 1; length < both.Length; length++)
        {
            // A cut between two members leaves a whole archive.
            if (length == first.Length) Assert.Equal(Read(First), Read(new MemoryStream(first)));
            else Assert.StartsWith($"t: the {codec} archive is cut short or damaged", Attempt(both[..length]));
        }

        Assert.StartsWith($"t: the {codec} archive", Attempt([.. both, .. "0 r 10\n"u8]));
    }

    [Theory]
    [MemberData(nameof(Members))]
    public void A_changed_byte_is_an_error_unless_it_changes_no_record(string codec, string one, string two)
    {
        byte[] both = [.. Convert.FromBase64String(one), .. Convert.FromBase64String(two)];
        int refused = 0;
        for (int at = 0; at < both.Length; at++)
        {
            byte[] damaged = [.. both];
            damaged[at] ^= (byte)(1 << (at % 8));
            string outcome = Attempt(damaged);
            if (outcome.StartsWith("t:", StringComparison.Ordinal)) refused++;
            else Assert.True(outcome == Whole, $"{codec}, byte {at}: {outcome}");
        }

        // Headers have fields that nothing checks, such as gzip's time.
        Assert.InRange(refused, both.Length / 2, both.Length);
    }

    [Fact]
    public void An_empty_file_named_as_an_archive_is_a_cut_one() =>
        Assert.StartsWith("p1.trace.xz: the xz archive is cut short", Refusal("", "p1.trace.xz"));

    [ToolTheory]
    [Trait("Needs", "Tools")]
    [InlineData("gzip")]
    [InlineData("bzip2 -1")]
    [InlineData("xz -0 --block-size=64k")]
    [InlineData("zstd")]
    public void An_archive_of_many_blocks_is_read_whole_or_refused(string command)
    {
        Random random = new(1);
        string text = string.Concat(Enumerable.Range(0, 25_000).Select(_ => $"{random.Next(4)} r {random.Next():x}\n"));
        using Folder folder = new();
        string[] words = command.Split(' ');
        byte[] archive = Tool.Output(words[0], [.. words[1..], "-c", folder.Write("t", text)]);
        Assert.Equal(Read(text + text), Read(Pipe.Trickling([.. archive, .. archive], 4093)));
        for (int part = 1; part < 8; part++)
        {
            int at = archive.Length * part / 8;
            Assert.Contains("archive is cut short or damaged", Attempt(archive[..at]));
            byte[] damaged = [.. archive[..at], (byte)~archive[at], .. archive[(at + 1)..]];
            Assert.Contains("archive is cut short or damaged", Attempt(damaged));
        }
    }

    private static string Attempt(byte[] archive)
    {
        try
        {
            return Read(new MemoryStream(archive));
        }
        catch (InputException refusal)
        {
            return refusal.Message;
        }
    }
}
