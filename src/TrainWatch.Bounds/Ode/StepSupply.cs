using TrainWatch.Bounds.Arithmetic;

namespace TrainWatch.Bounds.Ode;

/// <summary>
/// Hands out frozen steps and correctors, and repeats the last one while it is close enough. Any frozen matrix is
/// valid, since its distance from the true one goes into the deviation.
/// </summary>
internal sealed class StepSupply(int pieces)
{
    private FrozenStep? _step;
    private Collocation? _collocation;

    public FrozenStep StepFor(Matrix generator) =>
        _step = _step is not null && IsClose(_step.Generator, generator) ? _step : FrozenStep.Enclose(generator);

    public Collocation CollocationFor(Matrix generator) =>
        _collocation = _collocation?.Suits(generator) == true ? _collocation : new(generator);

    // Over the whole march, such a difference lets e grow by about 1%.
    private bool IsClose(Matrix frozen, Matrix wanted) =>
        Matrix.NormOf(frozen, wanted, (a, b) => a - b) * pieces <= 1e-2
        && Matrix.NormOf(frozen, wanted, (a, b) => Math.Abs(a - b) > 1e-2 * Math.Abs(b) ? 1 : 0) < 1;
}
