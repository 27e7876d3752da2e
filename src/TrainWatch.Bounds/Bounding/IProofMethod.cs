using TrainWatch.Bounds.Proofs;
using TrainWatch.Bounds.Results;

namespace TrainWatch.Bounds.Bounding;

/// <summary>A family's method, prepared for one network.</summary>
internal interface IProofMethod
{
    EnclosedGrid Grid { get; }

    /// <summary>Refines the grid for another round, aiming at radii within a share of the residual. False if it cannot.</summary>
    bool Sharpen(double share);

    /// <summary>The bound from the grid as it stands, and the corrector's estimate of the error if the method has one.</summary>
    (Assessment Assessment, double? Estimate) Conclude();
}
