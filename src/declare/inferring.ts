/** Always `never`. It only shows the compiler where to infer `Parameter` from: a value of this `Shape`. */
export type Inferring<Parameter, Shape = Parameter> = [Parameter] extends [unknown] ? never : Shape;
