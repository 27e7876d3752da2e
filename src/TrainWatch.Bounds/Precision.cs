using System.Diagnostics.CodeAnalysis;

namespace TrainWatch;

/// <summary>The arithmetic in which a trainer evaluates its samples.</summary>
[SuppressMessage("Naming", "CA1720", Justification = "These are the names that trainers use.")]
public enum Precision
{
    /// <summary>IEEE double precision.</summary>
    Float64,

    /// <summary>IEEE single precision.</summary>
    Float32,
}
