using System.Numerics;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace TrainWatch.Bounds.Arithmetic;

/// <summary>The inner loops of linear algebra, in vector instructions, rounded to nearest.</summary>
internal static class Vectors
{
    public static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        double sum = 0;
        int k = 0;
        if (a.Length >= Vector<double>.Count)
        {
            Vector<double> lanes = Vector<double>.Zero;
            for (; k <= a.Length - Vector<double>.Count; k += Vector<double>.Count)
                lanes += new Vector<double>(a[k..]) * new Vector<double>(b[k..]);
            sum = Vector.Sum(lanes);
        }

        for (; k < a.Length; k++)
            sum += a[k] * b[k];
        return sum;
    }

    public static double SumOfSizes(ReadOnlySpan<double> x)
    {
        Lanes lanes = default;
        foreach (Lanes block in MemoryMarshal.Cast<double, Lanes>(x))
            lanes += Vector512.Abs(block);
        double sum = Vector512.Sum(lanes);
        foreach (double value in x[^(x.Length % Row.Block)..])
            sum += Math.Abs(value);
        return sum;
    }

    /// <summary>The largest absolute value; NaN if any value is.</summary>
    public static double LargestSize(ReadOnlySpan<double> x)
    {
        Lanes lanes = default;
        foreach (Lanes block in MemoryMarshal.Cast<double, Lanes>(x))
            lanes = Lanewise.Larger(lanes, Vector512.Abs(block));
        double largest = Lanewise.Largest(lanes);
        foreach (double value in x[^(x.Length % Row.Block)..])
            largest = Math.Max(largest, Math.Abs(value));
        return largest;
    }

    public static void AddScaled(Span<double> sum, ReadOnlySpan<double> x, double factor)
    {
        int k = 0;
        for (; k <= x.Length - Vector<double>.Count; k += Vector<double>.Count)
            (new Vector<double>(sum[k..]) + (factor * new Vector<double>(x[k..]))).CopyTo(sum[k..]);
        for (; k < x.Length; k++)
            sum[k] += factor * x[k];
    }
}
