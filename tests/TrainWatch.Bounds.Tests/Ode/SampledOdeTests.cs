namespace TrainWatch.Bounds.Tests.Ode;

public class SampledOdeTests
{
    [Theory]
    [InlineData("v' + v = forcing", BoundMethod.Sharp)]
    [InlineData("v' + v = forcing", BoundMethod.Tight)]
    [InlineData("v' + v^2 = forcing", BoundMethod.Sharp)]
    public void A_cell_within_the_rounding_of_the_origin_is_covered(string equation, BoundMethod method)
    {
        // 0.3 lies between these two doubles. The network misses the condition by 0.01.
        double[] t = [.. ManufacturedOde.Even(0, 1, 257).Concat([0.3, 0.1 * 3]).Order()],
            constant = [.. t.Select(_ => 0.01)];
        var problem = new Problem
        {
            Equations = [equation],
            Domain = ["t in [0, 1]"],
            Conditions = ["v(0.3) = 0"],
        };
        ErrorBound bound = new ErrorBounder(problem, method).FromSamples(
            new Dictionary<string, double[]> { ["t"] = t, ["v"] = constant, ["r"] = constant }
        );
        Assert.InRange(bound.At(0.3)!.Value, 0.01, 0.0101);
    }
}
