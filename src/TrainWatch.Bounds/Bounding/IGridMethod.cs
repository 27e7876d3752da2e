using TrainWatch.Bounds.Results;
using TrainWatch.Bounds.Sampling;

namespace TrainWatch.Bounds.Bounding;

/// <summary>A family's method, prepared for one grid.</summary>
internal interface IGridMethod
{
    /// <summary>Bounds one network, from finite samples that hold every needed column.</summary>
    Assessment Assess(Samples samples);

    /// <summary>
    /// What no training can remove: the bound that the samples' rounding leaves when the residual is zero, and the
    /// error of a series that is cut short. Samples with no columns give lower estimates.
    /// </summary>
    (double Rounding, double Truncation) Floor(Samples samples);
}
