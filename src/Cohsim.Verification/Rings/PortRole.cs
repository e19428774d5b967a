using Cohsim.Engine;
using Cohsim.Networks.Aap;

namespace Cohsim.Verification.Rings;

/// <summary>Why a message is sent, which says what its port does with it.</summary>
internal enum Purpose : byte
{
    /// <summary>Absorbed.</summary>
    Write,

    /// <summary>Causes an <see cref="Answer"/>.</summary>
    Coherence,

    /// <summary>Causes responses.</summary>
    Miss,

    /// <summary>Of one doubleword. It causes a <see cref="Doubleword"/>.</summary>
    Read,

    /// <summary>Its destination chooses: absorbed, the cause of another such command, or one of its sender's misses.</summary>
    Any,

    /// <summary>A command that ends a coherence operation.</summary>
    Answer,

    /// <summary>The answer to a read, queued and swapped like a command.</summary>
    Doubleword,

    /// <summary>A response.</summary>
    Data,

    /// <summary>An <see cref="Any"/> at the head of its port's queue, whose port has chosen to send another.</summary>
    Relay,
}

/// <summary>A port of the checked machine, and what it may issue. Every port serves every kind of command.</summary>
/// <param name="Node">Where it is.</param>
/// <param name="Letters">A letter for each kind of command; a limited kind is repeated for each that may be in flight.</param>
/// <param name="Targets">The digits of the ports that it sends to, which count from 0 in the order listed.</param>
internal sealed record PortRole(int Node, string Letters, string Targets)
{
    public const int MostPorts = 5;

    /// <summary>The letter of each <see cref="Purpose"/> that a port can issue.</summary>
    public const string Alphabet = "wcmra";

    public int Count(Purpose purpose) => Letters.Count(letter => letter == Alphabet[(int)purpose]);

    /// <summary>Reads a list such as <c>0:wc,1:wm:0,1</c>. A port sends to all others unless it names some.</summary>
    /// <exception cref="InputException">The text is no such list.</exception>
    public static PortRole[] ParseAll(string text)
    {
        string[] items = text.Split(',', StringSplitOptions.TrimEntries);
        if (items.Length > MostPorts) throw Wrong($"give at most {MostPorts} ports");
        PortRole[] roles = [.. items.Select(Parse)];
        if (roles.CountBy(role => role.Node).Any(node => node.Value > AapNode.MostPorts))
            throw Wrong($"a node has at most {AapNode.MostPorts} ports");
        return roles.Any(role => role.Letters != "") ? roles : throw Wrong("no port issues anything; add a letter, as in 0:w");

        PortRole Parse(string item, int number)
        {
            string[] fields = item.Split(':');
            if (fields.Length > 3 || !int.TryParse(fields[0], out int node))
                throw Wrong("write NODE:LETTERS or NODE:LETTERS:TARGETS for each port, as in 0:wc,1:wc");
            if (node is < 0 or >= AapShape.MostNodesBuilt)
                throw Wrong($"nodes are numbered from 0 to {AapShape.MostNodesBuilt - 1}");
            string letters = fields.ElementAtOrDefault(1) ?? "";
            if (letters.Any(letter => !Alphabet.Contains(letter)))
                throw Wrong("the letters are w (writes), c (coherence), m (a miss), r (a miss as single reads) and a (any)");
            if (letters.CountBy(letter => letter).Any(same => same.Value > 2)) throw Wrong("give no letter more than twice");
            string targets = fields.ElementAtOrDefault(2)
                ?? string.Concat(Enumerable.Range(0, items.Length).Where(other => other != number || items.Length == 1));
            return targets != "" && targets.All(digit => digit >= '0' && digit - '0' < items.Length)
                ? new(node, letters, string.Concat(targets.Distinct()))
                : throw Wrong($"targets are digits from 0 to {items.Length - 1}, the ports in the order listed");
        }

        InputException Wrong(string cure) => new($"--ports cannot be {Spelling.Quote(text)}: {cure}");
    }

    public override string ToString() => $"{Node}:{Letters}:{Targets}";
}
