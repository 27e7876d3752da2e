namespace TrainWatch.Bounds.Arithmetic;

/// <summary>A function on one cell, enclosed as a polynomial give or take a radius.</summary>
internal interface ITaylorModel<T>
    where T : ITaylorModel<T>
{
    /// <summary>The highest total degree that it keeps.</summary>
    int Order { get; }

    /// <summary>The polynomial's value at the cell's centre.</summary>
    double Centre { get; }

    double Radius { get; }

    bool IsDefined { get; }

    Interval Range { get; }

    static abstract T operator +(T a, T b);

    static abstract T operator -(T a, T b);

    static abstract T operator *(T a, T b);

    /// <summary>A constant on the same cell.</summary>
    T Constant(Interval value);

    /// <summary>The function less <see cref="Centre"/>, exactly.</summary>
    T WithoutCentre();
}

/// <summary>Functions of Taylor models.</summary>
internal static class TaylorComposition
{
    public static T Apply<T>(this T x, Function function)
        where T : ITaylorModel<T> => Compose(x, (at, series) => Elementary.Series(function, at, series));

    public static T Reciprocal<T>(this T x)
        where T : ITaylorModel<T> => Compose(x, Elementary.ReciprocalSeries);

    // Taylor's theorem about the centre c: f(c + δ) = Σ fₖ(c)·δᵏ + fₙ₊₁(ξ)·δⁿ⁺¹ for some ξ in the range.
    private static T Compose<T>(T x, Action<Interval, Span<Interval>> expand)
        where T : ITaylorModel<T>
    {
        Span<Interval> atCentre = stackalloc Interval[x.Order + 1];
        Span<Interval> overRange = stackalloc Interval[x.Order + 2];
        expand(x.Centre, atCentre);
        expand(x.Range, overRange);

        T offset = x.WithoutCentre();
        T result = x.Constant(overRange[^1]);
        for (int k = x.Order; k >= 0; k--)
            result = (result * offset) + x.Constant(atCentre[k]);

        // At a kink or beside a pole the plain range is the better enclosure.
        return result.IsDefined && !(overRange[0].Radius < result.Radius) ? result : x.Constant(overRange[0]);
    }
}
