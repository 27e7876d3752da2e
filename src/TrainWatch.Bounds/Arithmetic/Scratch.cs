using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace TrainWatch.Bounds.Arithmetic;

/// <summary>
/// Working rows, from one stack for each thread, so that neither a frame nor a run owns any. A row lasts until the scope
/// around it is disposed. Outside any scope, rows come from the heap.
/// </summary>
internal readonly ref struct Scratch : IDisposable
{
    // A thread keeps at most 16 MB. A larger frame takes the rest from the heap.
    private const int MostKept = 1 << 21;

    [ThreadStatic]
    private static Arena? t_arena;

    private readonly Arena _arena;
    private readonly long _used;

    private Scratch(Arena arena) => (_arena, _used) = (arena, arena.Used);

    public static Scratch Open()
    {
        Arena arena = t_arena ??= new();
        if (arena.Scopes++ == 0 && arena.Wanted > arena.Capacity)
            arena.Grow();
        return new(arena);
    }

    /// <summary>A row that holds anything at all.</summary>
    public static Row Take(int length)
    {
        if (t_arena is not { Scopes: > 0 } arena)
            return Row.Allocate(length);

        long start = arena.Used;
        arena.Used += Row.Footprint(length);
        if (arena.Used <= arena.Capacity)
            return new(arena.Store, arena.Aligned + (int)start + Row.Block, length);
        arena.Wanted = (int)Math.Clamp(arena.Used, arena.Wanted, MostKept);
        return Row.Allocate(length);
    }

    public static Row Filled(int length, double value)
    {
        Row row = Take(length);
        row.Blocks().Fill(Vector512.Create(value));
        return row;
    }

    public static Row Copy(ReadOnlySpan<double> values)
    {
        Row row = Take(values.Length);
        values.CopyTo(row.Values);
        return row;
    }

    public void Dispose() => (_arena.Used, _arena.Scopes) = (_used, _arena.Scopes - 1);

    private sealed class Arena
    {
        public double[] Store { get; private set; } = [];

        /// <summary>The first index at which a block does not straddle two cache lines.</summary>
        public int Aligned { get; private set; }

        public int Capacity { get; private set; }

        public int Wanted { get; set; }

        public long Used { get; set; }

        public int Scopes { get; set; }

        public void Grow()
        {
            (Capacity, Store) = (Wanted, GC.AllocateArray<double>(Wanted + Row.Block, pinned: true));
            Aligned = (int)(-Marshal.UnsafeAddrOfPinnedArrayElement(Store, 0) / sizeof(double)) & (Row.Block - 1);
        }
    }
}
