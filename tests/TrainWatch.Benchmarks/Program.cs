using TrainWatch;
using TrainWatch.Benchmarks;
using TrainWatch.Benchmarks.Ratios;

switch (args)
{
    case ["ratios", .. var rest]:
        return await RatiosCommand.RunAsync(rest);
    case ["stops"]:
        await StopStudy.RunAsync(BoundMethod.Sharp, tolerance: 1e-4);
        break;
    case ["tight"]:
        await StopStudy.RunAsync(BoundMethod.Tight, tolerance: 1e-3);
        break;
    case ["examples"]:
        await StopStudy.RunEveryExampleAsync();
        break;
    case ["verdicts"]:
        VerdictCosts.AgainstSampling();
        break;
    default:
        Console.Error.WriteLine("Name one benchmark: ratios, stops, tight, examples or verdicts.");
        return 2;
}

return 0;
