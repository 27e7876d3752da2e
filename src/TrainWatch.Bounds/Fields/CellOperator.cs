using TrainWatch.Bounds.Arithmetic;
using TrainWatch.Bounds.Expressions;
using TrainWatch.Bounds.Sampling;

namespace TrainWatch.Bounds.Fields;

/// <summary>A condition on one cell of its side.</summary>
/// <param name="Condition">Which of the equation's conditions.</param>
/// <param name="Position">The cell's place in <see cref="BoxCells.Along"/>.</param>
/// <param name="Cell">The cell.</param>
/// <param name="Terms">Each term, the cell in which it is taken, and its coefficient there.</param>
internal sealed record Patch(int Condition, int Position, int Cell, (SideTerm Term, int Cell, BoxModel Coefficient)[] Terms);

/// <summary>A function for each cell, and one for each patch: residuals and mismatches, or defects.</summary>
internal sealed record FieldEnvelope(BoxModel[] Cells, BoxModel[] Patches);

/// <summary>The operators L and B of an equation and its conditions, enclosed on each cell.</summary>
internal sealed class CellOperator
{
    public CellOperator(BoxCells cells, LinearOperator interior, IReadOnlyList<SideCondition> conditions, Func<SideCondition, Interval[], bool> isUsed)
    {
        (Cells, Interior, Conditions) = (cells, interior, conditions);
        Terms = [.. interior.Terms.Select(term => (term.Key, term.Value is Constant
            ? Enumerable.Repeat(Coefficient(term.Value, 0), cells.Count).ToArray()
            : Enumerable.Range(0, cells.Count).Select(cell => Coefficient(term.Value, cell)).ToArray()))];
        Patches = [.. conditions.SelectMany((condition, index) =>
        {
            int[][] along = [.. condition.Terms.Select(term => cells.Along(term.Side))];
            return cells.Along(condition.Home).Index()
                .Where(home => isUsed(condition, [.. Enumerable.Range(0, cells.Dimensions).Select(axis => cells.Extent(home.Item, axis))]))
                .Select(home => new Patch(index, home.Index, home.Item, [.. condition.Terms.Select((term, k) => (term, along[k][home.Index], Coefficient(term.Coefficient, home.Item)))]));
        })];
    }

    public BoxCells Cells { get; }

    public LinearOperator Interior { get; }

    public IReadOnlyList<SideCondition> Conditions { get; }

    public (Derivative Derivative, BoxModel[] Coefficients)[] Terms { get; }

    public Patch[] Patches { get; }

    public int HighestOrder => Conditions.SelectMany(condition => condition.Terms).Select(term => term.Derivative.Order).Append(Interior.Order).Max();

    /// <summary>The typical size of L·f for an f of size 1 that varies over the whole box.</summary>
    public double Scale => Terms.Sum(term => term.Coefficients.Average(coefficient => coefficient.Magnitude) / Reach(term.Derivative));

    /// <summary>The same for B·f on a patch.</summary>
    public double ScaleOf(Patch patch) => patch.Terms.Sum(term => term.Coefficient.Magnitude / Reach(term.Term.Derivative));

    /// <summary>Encloses L·f on each cell and B·f on each patch.</summary>
    public FieldEnvelope Apply(SmoothField f)
    {
        var interior = new BoxModel[Cells.Count];
        for (int cell = 0; cell < interior.Length; cell++)
        {
            interior[cell] = Cells.Zero;
            foreach ((Derivative derivative, BoxModel[] coefficients) in Terms)
                interior[cell] = interior[cell].AddProduct(coefficients[cell], f(derivative, cell));
        }

        return new(interior, OnPatches(f));
    }

    public BoxModel[] OnPatches(SmoothField f) => [.. Patches.Select(patch => patch.Terms.Aggregate(
        Cells.Zero, (sum, term) => sum.AddProduct(term.Coefficient, Cells.OnSide(f(term.Term.Derivative, term.Cell), term.Term.Side, term.Cell))))];

    public BoxModel[] PatchSources() => [.. Patches.Select(patch => Cells.Enclose(Conditions[patch.Condition].Source, patch.Cell))];

    /// <summary>The residual and the mismatch of the function zero. They need a known forcing.</summary>
    public FieldEnvelope Sources() => new([.. Enumerable.Range(0, Cells.Count).Select(cell => Cells.Enclose(Interior.Source, cell))], PatchSources());

    private double Reach(Derivative derivative) =>
        Cells.Problem.Axes.Select((axis, k) => Math.Pow(axis.Length, derivative.OrderAlong(k))).Aggregate(1.0, (a, b) => a * b);

    private BoxModel Coefficient(Expression coefficient, int cell) => Cells.Enclose(coefficient, cell) is { IsDefined: true } model
        ? model
        : throw new ProblemException($"A coefficient is undefined or too large near {Cells.Problem.Describe(Cells.Centre(cell))}. Keep singular points out of the domain.");
}
