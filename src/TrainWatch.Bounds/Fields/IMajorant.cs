namespace TrainWatch.Bounds.Fields;

/// <summary>Bounds a function e from bounds on |Le| on each cell and on |Be| on each patch.</summary>
internal interface IMajorant
{
    static double[] Unbounded(int cells) => [.. Enumerable.Repeat(double.PositiveInfinity, cells)];

    /// <summary>Takes a better bound. One that is NaN is none.</summary>
    static void Lower(ref double bound, double candidate) => bound = candidate < bound ? candidate : bound;

    /// <summary>Lowers each cell's bound where it can. The bounds that it is handed must be valid.</summary>
    void Limit(double[] inside, double[] onPatch, double[] bounds);
}
