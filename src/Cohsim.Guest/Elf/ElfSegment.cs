using Cohsim.Guest.Linux;

namespace Cohsim.Guest.Elf;

/// <summary>
/// A part of the file to load. Its bytes lie within the file, <paramref name="MemorySize"/> is positive and at least
/// <paramref name="FileSize"/>, and address and offset agree within a page. Neighbours may share a page, never a byte.
/// </summary>
internal readonly record struct ElfSegment(int FileOffset, int FileSize, ulong Address, ulong MemorySize, PageRights Rights)
{
    public ulong End => Address + MemorySize;
}
