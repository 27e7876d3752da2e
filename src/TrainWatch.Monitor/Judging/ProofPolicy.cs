using TrainWatch.Bounds.Problems;
using TrainWatch.Protocol.V1;

namespace TrainWatch.Monitor.Judging;

/// <summary>Whether a run's stop needs a proof, and how soon after a failed one another is worth trying.</summary>
internal sealed class ProofPolicy
{
    private const ulong LongestWait = 256;

    private ulong _wait;
    private ulong? _failedAt;

    public ProofPolicy(ProofMode mode, ParsedProblem problem, Notices notices)
    {
        const string Opaque = $"a proof has to evaluate the whole equation, and only the trainer knows its {Vocabulary.ForcingWord}.";
        if (!Enum.IsDefined(mode))
            throw new ProblemException($"This monitor does not know proof mode {(int)mode}.");
        if (mode == ProofMode.Required && problem.HasForcing)
            throw new ProblemException($"A proof is required, but {Opaque} Write that term out.");
        if (mode == ProofMode.Preferred && problem.HasForcing)
            notices.Add("forcing", $"The stop will be sampled: {Opaque}");
        Applies = mode is (ProofMode.Preferred or ProofMode.Required) && !problem.HasForcing;
    }

    public bool Applies { get; }

    public bool IsDue(ulong epoch) => _failedAt is not { } failed || epoch - failed >= _wait;

    /// <summary>A near miss is retried at the next epoch; a proof that keeps failing, ever more rarely.</summary>
    public void Failed(ulong epoch) => (_failedAt, _wait) = (epoch, Math.Clamp(2 * _wait, 1, LongestWait));

    public void Forget() => (_failedAt, _wait) = (null, 0);
}
