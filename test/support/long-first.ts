import { BaseSequencer, type TestSpecification } from "vitest/node";

/** Small files that run for long. */
const LONG = /\/(differential|non-interference|docs|replicas|example)\.test\.ts$/;

/** Without timings of an earlier run, Vitest starts small files last, and a long one would then run alone. */
export class LongFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const rank = ({ moduleId }: TestSpecification) => (LONG.test(moduleId) ? 0 : 1);
    return (await super.sort(files)).sort((a, b) => rank(a) - rank(b));
  }
}
