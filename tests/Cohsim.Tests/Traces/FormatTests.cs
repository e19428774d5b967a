using System.Text;
using Cohsim.Engine;
using Cohsim.Machines.Probes;
using Cohsim.Machines.Traces;
using static Cohsim.Tests.Traces.Replays;

namespace Cohsim.Tests.Traces;

public sealed class FormatTests
{
    private const string View = """
        Output format:
        <--record#-> <--instr#->: <---tid---> <record details>
        ------------------------------------------------------------
                   1           0:        4711 <marker: version 6>
                   2           1:        4711 ifetch       9 byte(s) @ 0x0000000000401000 48 c7 44 24 08 01 00 movq   $0x01
                                                                                          00 00
                   3           1:        4711 write        8 byte(s) @ 0x00007ffd00000a08 by PC 0x0000000000401000
        ------------------------------------------------------------
                   4           1:        4709 read        16 byte(s) @ 0x00007ffd00000a00 by PC 0x0000000000401200
                   5           1:        4711 pref-r-L1    1 byte(s) @ 0x00007ffd00000b00 by PC 0x0000000000401009
                   6           1:        4711 <thread 4711 exited>
        View tool results:
                      1 : total instructions

        """;

    /// <summary>A file's name, its text, and what it holds.</summary>
    public static TheoryData<string, string, string> Samples => new()
    {
        { "t", "1 r a16c\n0 w 0xFFFFFFFFFFFFFFFF\n", "core-tagged: 1 Read a16c; 0 Write ffffffffffffffff" },
        { "fft_0.data", "0 0x81e0\n2 0x1b\n1 0x81e4\n", "labelled: 0 Read 81e0; 0 Compute 1b; 0 Write 81e4" },
        { "p0.trace", "r 0x20\nw 7ffc10\n", "plain: 0 Read 20; 0 Write 7ffc10" },
        {
            "cc1.din", "2 400 main\n0 7f0\n1 7f4\n3 7f8\n4 7f0\n5 0\n",
            "din: 0 Instruction 400; 0 Read 7f0; 0 Write 7f4; 0 Read 7f8; 0 Skipped 7f0; 0 Skipped 0"
        },
        {
            "t", "i 400 2\nr 7f0 10 a remark\nw 7f4 4\nm 7f8 1\nc 0 0\n",
            "xdin: 0 Instruction 400+2; 0 Read 7f0+16; 0 Write 7f4+4; 0 Read 7f8+1; 0 Skipped 0"
        },
        {
            "t", "==7== Lackey, an example\n==7== \nI  0401ab70,3\n S 1fff000548,16\n L 04a18de0,8\n M 0421c7f0,4\n==7== Exit\n",
            "lackey: 0 Instruction 401ab70+3; 0 Write 1fff000548+16; 0 Read 4a18de0+8; 0 Read 421c7f0+4; 0 Write 421c7f0+4"
        },
        { "t", "0x401b2c: W 0x7ffc10\n0x401b30: R 0x6010\n#eof\n", "pinatrace: 0 Write 7ffc10; 0 Read 6010" },
        {
            "t", View,
            "dynamorio: 0 Instruction 401000+9; 0 Write 7ffd00000a08+8; 1 Read 7ffd00000a00+16; 0 Skipped 7ffd00000b00+1"
        },
        {
            "t", "core,operation,address,size,pc,delay\n0,i,0x40,64,0x10078,0\n2,a,0x1008,8,0x1007c,27\n1,w,0x10,4,0x0,0\n",
            "csv: 0 Fetch 40+64; 2 Compute 1b; 2 Atomic 1008+8; 1 Write 10+4"
        },
    };

    [Theory]
    [MemberData(nameof(Samples))]
    public void Each_format_is_detected_and_read_however_it_was_saved(string name, string text, string records)
    {
        Assert.Equal(records, Read(text, name));
        Assert.Equal(records, Read(text, "other", format: records.Split(':')[0]));
        foreach (string variant in (string[])
            [
                text.Replace("\n", "\r\n"), text.Replace('\n', '\r'), text.Replace("\n", "\r\r\n"), text.TrimEnd(),
                text.ToUpperInvariant(), text.ToLowerInvariant(), text.Replace("\n", " \t\n"), text.Replace("\n", "\n\n,,\n"),
                text.Replace("\n", "\n# a remark\n  // another\n"), $"Memory trace of March 2024\n\n{text}", $"{text}\u001a",
                text.Replace(' ', '\t'), text.Replace(' ', '\u00a0'), text.Replace(',', ';'), text.Replace(',', '\t'),
                text.Replace("\n", "\n\ufeff"), text.Replace(",", " , "),
            ])
            Assert.Equal(records, Read(variant, name));

        foreach (Encoding encoding in (Encoding[])[Encoding.UTF8, Encoding.Unicode, Encoding.BigEndianUnicode, Encoding.UTF32])
        {
            byte[] bytes = encoding.GetBytes($"# café\r\n{text}");
            Assert.Equal(records, Read(Pipe.Trickling([.. encoding.Preamble, .. bytes], 1), name));
            if (encoding != Encoding.UTF32) Assert.Equal(records, Read(new MemoryStream(bytes), name));
        }

        Assert.Equal(records, Read(new MemoryStream(Encoding.Latin1.GetBytes($"Données de l'été\n{text}")), name));
    }

    [Theory]
    [InlineData("1,r,a16c\n0;W;20\n0|read|30 # note\n", "core-tagged: 1 Read a16c; 0 Write 20; 0 Read 30")]
    [InlineData("\"1\",\"r\",\"a16c\"\n", "core-tagged: 1 Read a16c")]
    [InlineData("W 0x7ffc10\n#eof\n", "plain: 0 Write 7ffc10")]
    [InlineData("0x1: R (nil)\n#eof\n", "pinatrace: 0 Read 0")]
    [InlineData("r 00000000000000000020\n", "plain: 0 Read 20")]
    [InlineData("  9: T77 read  8 byte(s) @ 0x10 by PC 0x4\n", "dynamorio: 0 Read 10+8")]
    [InlineData("1 0: W0.T7 read 8 byte(s) @ 0x10\n2 0: W1.T7 read 8 byte(s) @ 0x10\n", "dynamorio: 0 Read 10+8; 1 Read 10+8")]
    [InlineData("sep=;\nAddress (hex);Note;Op;Core ID\n1e10;\"a;\n\"\"b\"\"\";Store;3\n", "csv: 3 Write 1e10")]
    [InlineData("delay,size,address,operation,core\n5,,=\"0010\",R,1.0\n", "csv: 1 Compute 5; 1 Read 10")]
    [InlineData(",core,op,addr,,\n0,1,r,10,,\n,core,op,addr,,\n0,2,w,20\n", "csv: 1 Read 10; 2 Write 20")]
    [InlineData("addr   op  thread\n  10   r   1\n", "csv: 1 Read 10")]
    [InlineData("# address,op,core\n10,r,1\n", "csv: 1 Read 10")]
    [InlineData("core,op,address,size,delay\n1E+00,r,10,1.60E+01,1e+05\n", "csv: 1 Compute 186a0; 1 Read 10+16")]
    [InlineData("op,address,size\nr,10,16\n", "csv: 0 Read 10+16")]
    public void Other_spellings_are_read(string text, string records) => Assert.Equal(records, Read(text));

    [Theory]
    [InlineData("0 10\n2 10\n", "--format din or --format labelled")]
    [InlineData("0 1 7ffc10\n", "--format din or --format labelled")]
    [InlineData("i 400 10\n", "--format xdin or --format lackey")]
    [InlineData("1: r 10\n", "--format core-tagged or --format pinatrace")]
    public void A_file_that_could_be_two_formats_asks_which(string text, string advice) => Assert.EndsWith(advice, Refusal(text));

    [Theory]
    [InlineData("t", "0 r 10\n\n# note\r\n0 x 10\n", "t:4: '0 x 10': the operation")]
    [InlineData("t", "0 r 10\n0 r\n", "t:2: '0 r': the address")]
    [InlineData("t", "0 r 10\n0 r 10000000000000000\n", "t:2: '0 r 10000000000000000': the address")]
    [InlineData("t", "0 r 10\n0 r 0x\n", "t:2: '0 r 0x': the address")]
    [InlineData("t", "0 r 10\n-1 r 10\n", "t:2: '-1 r 10': the core")]
    [InlineData("t", "0 r 10\n0 r 10 1 w 20\n", "t:2: '0 r 10 1 w 20': the line has more")]
    [InlineData("t", "0;r;10\n;r;10\n", "t:2: ';r;10': the core")]
    [InlineData("t", "0,r,10\n#REF!,r,10\n", "t:2: '#REF!,r,10': the core")]
    [InlineData("t", "0 r 10\nthe end\n", "t:2: 'the end': the core")]
    [InlineData("t", " L 10,8\n L 10,0\n", "t:2: 'L 10,0': the size")]
    [InlineData("a_0.data", "0 10\n3 10\n", "a_0.data:2: '3 10': the label")]
    [InlineData("a.din", "0 10\n6 10\n", "a.din:2: '6 10': the label")]
    [InlineData("t", "1 1: 7 read 8 byte(s) @ 0x10\n2 1: 7 rea\n", "t:2: '2 1: 7 rea': the operation")]
    [InlineData("t", "1 1: 7 ifetch 8 byte(s) @ 0x10\n12 1 7 read 8 byte(s) @ 0x10\n", "t:2: ")]
    [InlineData("t", "core,op,address,size\n0,r,1\n", "t:2: '0,r,1': the row lacks")]
    [InlineData("t", "core,op,address\n0,r,1,000\n", "t:2: '0,r,1,000': the line has more")]
    [InlineData("t", "core,op,address,size\n0,r,\"1,8\"\n", "t:2: '0,r,\"1,8\"': the address")]
    [InlineData("t", "core,op,address,note\n0,r,1,\"open\n0,r,2,\n", "t:3: the file ends within a quoted cell")]
    [InlineData("t", "core,op,size\n0,r,8\n", "t:1: 'core,op,size': no column is named 'address'")]
    [InlineData("t", "op;address;delay\nr;10;1.000\n", "t:2: 'r;10;1.000': the delay")]
    [InlineData("t", "op;address;delay\nr;10;1.5\n", "t:2: 'r;10;1.5': the delay")]
    [InlineData("t", "==7== Lackey\n", "t holds Valgrind's messages and no access")]
    [InlineData("t", "kern,op,address\n1,r,10\n", "t:1: 'kern,op,address': no column is named 'core'")]
    [InlineData("t", "core,op,addr,address\n", "t:1: 'core,op,addr,address': two columns")]
    [InlineData("t", "0,r,10\nop,core,address\n", "t:2: ")]
    [InlineData("t", "Dear reader\nhello\n", "t:1: 'Dear reader': this is a line of no trace format")]
    [InlineData("t", "UTJH\0\0", "t is a netrace packet trace")]
    [InlineData("t", "\u0001\u0002\u0003\u0004", "t:1: this is not text")]
    public void A_bad_line_is_named(string name, string text, string start) => Assert.StartsWith(start, Refusal(text, name));

    [Theory]
    [InlineData("1 x a1663dc4")]
    [InlineData("1 r zzzz")]
    [InlineData("1 reed a1663dc4")]
    [InlineData("one r a1663dc4")]
    [InlineData("r a1663dc4")]
    [InlineData("63dc4")]
    [InlineData("1 r")]
    [InlineData("1ra1663dc4")]
    public void A_damaged_first_line_is_no_title(string line) =>
        Assert.StartsWith($"t:1: '{line}'", Refusal($"{line}\n1 r a1663dc6\n3 r a165d30c\n"));

    [Fact]
    public void A_title_with_no_header_under_it_and_a_Pin_trace_without_its_end_are_noticed()
    {
        List<string> notices = [];
        Read("4 cores of canneal\n0x4: R 0x10\n", notices: notices);
        Assert.Equal(2, notices.Count);
        Assert.Equal("t:1: '4 cores of canneal': this is taken for a title", notices[0]);
        Assert.StartsWith("t has no '#eof'", notices[1]);
    }

    [Theory]
    [InlineData("t", "0 r 10\n0 r 1.23E+10\n")]
    [InlineData("t", "0,r,1E+10\n0,r,10\n")]
    [InlineData("t", "core,op,address\n0,r,1.23E+10\n")]
    [InlineData("t", "core;op;address;size\n0;r;1,23E+10;8\n")]
    [InlineData("t", "core,op,address,delay\n0,r,10,1.23E+10\n")]
    [InlineData("a.din", "0;10\n0;1,23E+10\n")]
    [InlineData("a.din", "\"0\",\"10\"\n\"0\",\"1,23E+10\"\n")]
    [InlineData("a.din", "0,10\n0,\"1,23E+10\"\n")]
    public void An_address_that_a_spreadsheet_rounded_is_refused(string name, string text) =>
        Assert.Contains("a spreadsheet has rounded", Refusal(text, name));

    [Fact]
    public void Lines_are_counted_across_buffers_wherever_a_line_end_falls()
    {
        for (int shift = 0; shift < 10; shift++)
        {
            string text = new string(' ', shift) + string.Concat(Enumerable.Repeat("0 r 10\r\r\n", 8000)) + "oops";
            Assert.StartsWith("t:8001: 'oops'", Refusal(text));
        }
    }

    [Theory]
    [InlineData("core-tagged", "12 w 7fFc10")]
    [InlineData("plain", "r 0x123456789abcdef0")]
    [InlineData("pinatrace", "0x401b2c: W 0x7ffc10")]
    [InlineData("labelled", "2 0x1b")]
    [InlineData("din", "2 400")]
    [InlineData("lackey", "I  0401ab70,3")]
    [InlineData("lackey", " M 1fff000548,16")]
    [InlineData("csv", "2,a,0x1008,8,0x1007c,27")]
    public void The_short_cut_reads_a_line_as_the_parser_does_or_leaves_it(string format, string usual)
    {
        LineParser parser = TraceFormat.Named(format).NewParser?.Invoke()
            ?? new CsvParser(CsvHeader.From(AccessRecorder.Header.TrimEnd((byte)'\n'))!);
        byte[] line = Encoding.ASCII.GetBytes(usual);
        Assert.True(Compare(line));
        for (int at = 0; at < line.Length; at++)
        {
            Compare([.. line[..at], .. line[(at + 1)..]]);
            Compare([.. line[..at], .. Enumerable.Repeat(line[at], 200), .. line[at..]]);
            foreach (int other in Enumerable.Range(0, 256).Except(['\n', '\r']))
            {
                Compare([.. line[..at], (byte)other, .. line[(at + 1)..]]);
                Compare([.. line[..at], (byte)other, .. line[at..]]);
            }
        }

        bool Compare(byte[] text)
        {
            TraceRecord[] quick = new TraceRecord[2], careful = new TraceRecord[2];
            Stretch taken = parser.ParseUsual([.. text, .. "\r\n"u8, .. new byte[UsualLines.Margin]], quick, 1024);
            if (taken.Lines == 0) return false;
            Assert.Equal((text.Length + 2, parser.Parse(text, careful)), (taken.Bytes, taken.Records));
            Assert.True(quick.AsSpan(0, taken.Records).SequenceEqual(careful.AsSpan(0, taken.Records)));
            return true;
        }
    }

    [Fact]
    public void An_endless_line_is_refused_before_much_of_it_is_read()
    {
        using var endless = Pipe.Repeating("0 r 10 ", int.MaxValue);
        Assert.StartsWith("t:1: the line is longer than 64 KB", Assert.Throws<InputException>(() => Read(endless)).Message);
        Assert.InRange(endless.Given, 1 << 16, 1 << 17);
    }
}
