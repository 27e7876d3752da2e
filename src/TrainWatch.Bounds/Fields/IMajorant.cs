namespace TrainWatch.Bounds.Fields;

/// <summary>Bounds a function e from bounds on |Le| on each cell and on |Be| on each patch.</summary>
internal interface IMajorant
{
    /// <summary>Lowers each cell's bound where it can. The bounds that it is handed must be valid.</summary>
    void Limit(double[] inside, double[] onPatch, double[] bounds);
}
