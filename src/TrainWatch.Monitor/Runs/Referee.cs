using TrainWatch.Bounds;
using TrainWatch.Bounds.Sampling;
using TrainWatch.Protocol;
using TrainWatch.Protocol.V1;
using Action = TrainWatch.Protocol.V1.Action;

namespace TrainWatch.Monitor.Runs;

/// <summary>
/// The stop policy of one run. For each frame:
/// 1. Bound it. If the grid is to blame for a missing or too large bound, ask for the epoch again on a finer one.
/// 2. If the bound passes the tolerance, ask for the epoch again on a fresh grid, and stop only if that passes too.
/// 3. Otherwise continue, unless an operator objects or the run has diverged or stalled.
/// </summary>
internal sealed class Referee
{
    // Two grids whose bounds differ by more than this share do not see the same residual.
    private const double Agreement = 0.01;

    private readonly ErrorEquation _equation;
    private readonly PlanBook _plans;
    private readonly ProgressWatch _progress;
    private readonly Notices _notices;
    private readonly bool[] _seenNegative;
    private ulong? _lastEpoch;
    private bool _resampleAsked;
    private Assessment? _unconfirmed;

    public Referee(Open open)
    {
        Problem problem = (open.Problem ?? throw new ProblemException("The Open message has no problem.")).FromWire();
        _equation = Families.Recognise(problem, open.Method.FromWire());
        _plans = new(_equation, open.Points, checkFit: !open.SkipFitCheck);
        (_progress, _notices, _seenNegative) = (new(open.StallEpochs), new(), new bool[_equation.Problem.ResidualColumns.Count]);
        _notices.CheckReach(Plan.Bounder, null);
    }

    public double? Tolerance => _equation.Problem.Text.Tolerance;

    public SamplingPlan Plan => _plans.InForce;

    /// <summary>Starts a stream. Whatever an earlier one left half done is dropped.</summary>
    public Opened Greet()
    {
        (_resampleAsked, _unconfirmed) = (false, null);
        _plans.UseRegular();
        return new() { Family = _equation.Family, Plan = Plan.Message, Notices = { _notices.Take() } };
    }

    public Verdict Judge(ReceivedFrame frame, bool stopRequested)
    {
        SamplingPlan followed = Plan;
        Verdict verdict = (frame.Fault ?? OrderFault(frame.Epoch)) is { } fault ? Reject(fault) : Decide(frame, frame.Samples!, stopRequested);
        verdict.Epoch = frame.Epoch;
        verdict.Plan = Plan == followed ? null : Plan.Message;
        verdict.Notices.Add(_notices.Take());
        return verdict;
    }

    private string? OrderFault(ulong epoch) =>
        epoch < _lastEpoch || (epoch == _lastEpoch && !_resampleAsked) ? $"Epoch {epoch} is old: the run has reached epoch {_lastEpoch}." : null;

    private Verdict Reject(string fault)
    {
        _notices.Add("rejected", $"The monitor rejected a frame. {fault}");
        return new() { Action = Action.Reject, Reason = fault };
    }

    private Verdict Decide(ReceivedFrame frame, Samples samples, bool stopRequested)
    {
        // A confirmation speaks only for the epoch that asked for it.
        Assessment? first = frame.Epoch == _lastEpoch ? _unconfirmed : null;
        (_lastEpoch, _resampleAsked, _unconfirmed) = (frame.Epoch, false, null);
        Assessment assessment = Assess(frame, samples);

        if (first is not null && assessment.Bound <= Tolerance)
            return Stop(StopReason.Tolerance, assessment.Bound >= first.Bound ? assessment : first);
        if (stopRequested)
            return Stop(StopReason.Operator, assessment);
        if (TryPlanAnotherLook(assessment))
            return Describe(Action.Resample, assessment);

        if (assessment.Bound > (1 + Agreement) * first?.Bound)
            _plans.KeepFresh();
        else
            _plans.UseRegular();
        if (assessment.Reason is { } reason)
            _notices.Add(assessment.Obstacle.ToString(), $"No bound at epoch {frame.Epoch}. {reason}");

        StopReason verdict = _progress.Observe(frame, assessment.Bound);
        return verdict == StopReason.Unspecified ? Describe(Action.Continue, assessment) : Stop(verdict, assessment);
    }

    private Assessment Assess(ReceivedFrame frame, Samples samples)
    {
        Assessment assessment = Plan.Bounder.Assess(samples);
        if (assessment.Bound is not null)
            _notices.CheckReach(Plan.Bounder, samples);
        for (int k = 0; k < _seenNegative.Length; k++)
            _seenNegative[k] = _seenNegative[k] || frame.Residuals[k].Values.Any(value => value < 0);

        // A squared residual that stays clear of zero looks sound in any one frame. A trained one changes sign some time.
        return assessment.Bound <= Tolerance && !assessment.FitConfirmed && _seenNegative.Contains(false)
            ? Assessment.None(Obstacle.Misfit, $"The residual has never been negative in this run, so it may be squared or absolute, and the samples cannot rule that out. {ResidualSymptoms.Remedy}")
            : assessment;
    }

    private bool TryPlanAnotherLook(Assessment assessment)
    {
        if (assessment.Bound <= Tolerance)
        {
            _unconfirmed = assessment;
            _plans.UseFresh();
            return _resampleAsked = true;
        }

        bool gridInTheWay = assessment.FinerBound <= Tolerance && assessment.Bound > (1 + Agreement) * assessment.FinerBound;
        return _resampleAsked = (assessment.Obstacle == Obstacle.Unresolved || gridInTheWay) && _plans.TryRefine();
    }

    private Verdict Stop(StopReason reason, Assessment assessment)
    {
        Verdict verdict = Describe(Action.Stop, assessment);
        verdict.StopReason = reason;
        verdict.Assumptions.Add(verdict.HasBound ? _equation.Assumptions(assessment) : []);
        return verdict;
    }

    private Verdict Describe(Action action, Assessment assessment)
    {
        var verdict = new Verdict { Action = action, Reason = assessment.Reason ?? "" };
        if (assessment.Bound is { } bound)
            (verdict.Bound, verdict.Assurance) = (bound, Protocol.V1.Assurance.Sampled);
        if (Tolerance is { } tolerance && assessment.Profile?.Within(tolerance) is var (from, to))
            verdict.WithinTolerance = new() { Start = from, End = to };
        if (assessment.Obstacle == Obstacle.Escaped && assessment.Profile?.Within(double.MaxValue) is var (start, end))
            verdict.Bounded = new() { Start = start, End = end };
        return verdict;
    }
}
