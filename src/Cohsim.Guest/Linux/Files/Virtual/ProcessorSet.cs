namespace Cohsim.Guest.Linux.Files;

/// <summary>A run of processors, in the two notations of <c>/proc</c> and <c>/sys</c>.</summary>
internal readonly record struct ProcessorSet(int First, int Count, int Total)
{
    /// <summary>Such as <c>0-15</c>.</summary>
    public string List => Count == 1 ? $"{First}" : $"{First}-{First + Count - 1}";

    /// <summary>A bit for each processor of the machine, in hexadecimal words of 32 such as <c>ff,ffffffff</c>.</summary>
    public string Mask
    {
        get
        {
            uint[] words = new uint[(Total + 31) / 32];
            for (int cpu = First; cpu < First + Count; cpu++) words[^(1 + (cpu / 32))] |= 1u << (cpu % 32);
            int leadingDigits = ((Total - 1) % 32 / 4) + 1;
            return string.Join(',', words.Select((word, i) => word.ToString($"x{(i == 0 ? leadingDigits : 8)}")));
        }
    }

    public static ProcessorSet All(IHardware hardware) => new(0, hardware.Processors.Count, hardware.Processors.Count);
}
