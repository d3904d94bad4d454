// What a read of the v4 root returns, worked out from its path and its `$select`.
//
// These types leave three things out. A navigation is there only if the query expands it. A required navigation is
// null if the user may not read its entity. An Int64 that JavaScript would round is a string (see `bodyOf`).

import type { EntitySets } from "./model";

type SetName = keyof EntitySets;
type Scalar = string | number | boolean | null;

/** The names of an entity type's navigations to collections. */
type Collections<Entity> = { [Name in keyof Entity]: Entity[Name] extends unknown[] ? Name : never }[keyof Entity];

/** Such as `Teams(7)`. */
export type EntityPath = `${SetName}(${string})`;

/** Such as `Teams` or `Teams(7)/Members`. */
export type CollectionPath =
  | SetName
  | { [Set in SetName]: `${Set}(${string})/${Collections<EntitySets[Set]> & string}` }[SetName];

type EntityAt<Path> = Path extends SetName
  ? EntitySets[Path]
  : Path extends `${infer Set extends SetName}(${string})/${infer Navigation}`
    ? EntitySets[Set][Navigation & keyof EntitySets[Set]] extends (infer Entity)[]
      ? Entity
      : never
    : Path extends `${infer Set extends SetName}(${string})`
      ? EntitySets[Set]
      : never;

type Split<List> = List extends `${infer First},${infer Rest}` ? First | Split<Rest> : List;

/** Drops the properties that `$select` leaves out. One that is not a literal drops none. */
type Selected<Entity, Select> = string extends Select
  ? Entity
  : { [Name in keyof Entity as Entity[Name] extends Scalar ? Name & Split<Select> : Name]: Entity[Name] };

/** An entity that was read from `Path`. */
export type Row<Path, Select = string> = Selected<EntityAt<Path>, Select>;

/** Options that are empty are left out. */
export interface Query<Select extends string = string> {
  $select?: Select;
  $filter?: string;
  $expand?: string;
  $orderby?: string;
  $apply?: string;
  $top?: number;
  $skip?: number;
  $count?: boolean;
}

export interface Page<Entity> {
  value: Entity[];
  /** Only if the query has `$count`. */
  "@odata.count": number;
  "@odata.nextLink"?: string;
}

export interface ODataError {
  message: string;
  target?: string;
  innererror?: { position?: number };
}

/** One change in a batch. */
export interface Patch {
  url: string;
  etag?: string;
  body: Partial<EntitySets[SetName]>;
}
