using System.Runtime.CompilerServices;

namespace TrainWatch.Bounds.Arithmetic;

/// <summary>Blocks that are prepared once. Where they repeat with a period that is a power of two, only one period is kept.</summary>
internal readonly struct LaneTable
{
    private readonly Lanes[] _blocks;
    private readonly int _mask;

    /// <summary>If the count of blocks is a power of two, they repeat for ever.</summary>
    public LaneTable(ReadOnlySpan<Lanes> blocks)
    {
        int period = 1;
        while (period < blocks.Length && !blocks[period..].SequenceEqual(blocks[..^period]))
            period *= 2;
        (_blocks, _mask) = ([.. blocks[..Math.Min(period, blocks.Length)]], period - 1);
    }

    public Lanes this[int block]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => _blocks[block & _mask];
    }
}
