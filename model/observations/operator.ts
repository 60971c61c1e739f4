/** The built-in operators. */
export enum Operator {
  EastwardWind,
  NorthwardWind,
  Temperature,
  MixingRatio,
  SpecificHumidity,
  RelativeHumidity,
  DewPoint,
  Pressure,
  Height,
  Altimeter,
  PrecipitableWater,
  Refractivity,
  BrightnessTemperature,
  RadialVelocity,
  Reflectivity,
  RainSoFar,
}
