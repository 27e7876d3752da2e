using System.Numerics;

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
        (Vector<double> lanes, int k) = (default, 0);
        for (; k <= x.Length - Vector<double>.Count; k += Vector<double>.Count)
            lanes += Vector.Abs(new Vector<double>(x[k..]));
        double sum = Vector.Sum(lanes);
        for (; k < x.Length; k++)
            sum += Math.Abs(x[k]);
        return sum;
    }

    /// <summary>The largest absolute value; NaN if any value is.</summary>
    public static double LargestSize(ReadOnlySpan<double> x)
    {
        (Vector<double> lanes, double largest, int k) = (default, 0, 0);
        for (; k <= x.Length - Vector<double>.Count; k += Vector<double>.Count)
            lanes = Vector.Max(lanes, Vector.Abs(new Vector<double>(x[k..])));
        for (int lane = 0; lane < Vector<double>.Count; lane++)
            largest = Math.Max(largest, lanes[lane]);
        for (; k < x.Length; k++)
            largest = Math.Max(largest, Math.Abs(x[k]));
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
