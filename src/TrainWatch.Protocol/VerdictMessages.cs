using Wire = TrainWatch.Protocol.V1;

namespace TrainWatch.Protocol;

/// <summary>The protocol's rules for verdicts.</summary>
internal static class VerdictMessages
{
    /// <summary>The most verdicts that a monitor leaves unstored for a run, and so the most that a trainer keeps to replay.</summary>
    public const int MostUnstored = 10_000;

    /// <summary>One that this version does not know counts as sampled.</summary>
    public static Assurance ReadAssurance(this Wire.Verdict? verdict) =>
        verdict is not { HasBound: true } ? Assurance.None
        : verdict.Assurance == Wire.Assurance.Proven ? Assurance.Proven
        : Assurance.Sampled;
}
