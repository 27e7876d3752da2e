using TrainWatch.Bounds.Expressions;
using TrainWatch.Bounds.Problems;

namespace TrainWatch.Bounds.Fields;

/// <summary>An equation's residual as Σ coefficient·derivative + source.</summary>
/// <param name="Terms">The coefficients, which are functions of the point.</param>
/// <param name="Source">The rest, less the forcing that only the trainer knows.</param>
/// <param name="Sign">1, or −1 if this is the negated residual.</param>
internal sealed record LinearOperator(IReadOnlyDictionary<Derivative, Expression> Terms, Expression Source, int Sign = 1)
{
    public int Order => Terms.Keys.Select(derivative => derivative.Order).DefaultIfEmpty().Max();

    public Expression this[Derivative derivative] => Terms.GetValueOrDefault(derivative, Expression.Zero);

    /// <summary>Null if the equation is nonlinear.</summary>
    public static LinearOperator? Read(Relation equation)
    {
        Dictionary<Derivative, Expression> terms = equation.Residual.Leaves().OfType<Derivative>().Distinct()
            .Select(derivative => KeyValuePair.Create(derivative, equation.Residual.Partial(derivative))).Where(term => !term.Value.IsZero).ToDictionary();
        equation.RequirePlainForcing(terms.Values);
        return terms.Values.Any(coefficient => coefficient.HasUnknowns)
            ? null
            : new(terms, equation.Residual.AtZero().Replace(leaf => leaf is Forcing ? Expression.Zero : leaf));
    }

    public LinearOperator Negated() => new(Terms.ToDictionary(term => term.Key, term => -term.Value), -Source, -Sign);
}
