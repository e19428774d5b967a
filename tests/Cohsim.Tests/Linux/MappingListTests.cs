using Cohsim.Guest.Linux;
using Cohsim.Guest.Linux.Loading;
using Cohsim.Guest.Linux.Memory;
using CsCheck;

namespace Cohsim.Tests.Linux;

public class MappingListTests
{
    private const int Pages = 24, Unmap = 0, FileKind = 3;

    [Fact]
    public void It_agrees_with_an_array_of_pages() =>
        Gen.Select(Gen.Int[0, Pages - 1], Gen.Int[1, 8], Gen.Int[Unmap, FileKind]).Array[1, 30].Sample(steps =>
        {
            ScriptedHardware hardware = new(0);
            MappingList list = new(hardware);
            MappedFile file = new(new BytesFile("file", default));
            (int Kind, long Offset)[] model = new (int, long)[Pages];
            foreach ((int first, int count, int kind) in steps)
            {
                int end = Math.Min(first + count, Pages);
                if (kind == Unmap) list.Remove(Address(first), Address(end));
                else list.Put(new(Address(first), Address(end), (PageRights)kind) { File = kind == FileKind ? file : null });
                for (int page = first; page < end; page++)
                    model[page] = (kind, kind == FileKind ? (long)Address(page - first) : 0);

                Assert.Equal(model, Enumerable.Range(0, Pages).Select(page =>
                    list.At(Address(page)) is { } mapping ? ((int)mapping.Rights, mapping.OffsetOf(Address(page))) : default));
                Assert.Equal((long)Address(model.Count(page => page.Kind != Unmap)), list.Bytes);
                Assert.DoesNotContain(list.All.Zip(list.All.Skip(1)), pair => pair.First.IsContinuedBy(pair.Second));

                const int Floor = 2, Ceiling = Pages - 3;
                IEnumerable<ulong?> fits = Enumerable.Range(Floor, Ceiling - Floor - count + 1)
                    .Where(page => model.Skip(page).Take(count).All(entry => entry.Kind == Unmap))
                    .Select(page => (ulong?)Address(page));
                Assert.Equal(fits.LastOrDefault(), list.FindFree(Address(count), Address(Floor), Address(Ceiling)));
            }

            list.Remove(0, Address(Pages));
            Assert.Equal(0, hardware.Charged);
        }, iter: 300);

    private static ulong Address(int page) => (ulong)page * 4096;
}
