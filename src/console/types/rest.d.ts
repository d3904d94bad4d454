// The REST replies, and the JSON that is stored in text columns. Each has only the fields that the console reads.

import type { ODataError } from "./odata";

/** The body of a refusal. Which of these it has depends on the API that refused. */
export interface Failure {
  error?: ODataError;
  reason?: string;
  params?: { err?: string; errmsg?: string };
  result?: { messages?: string[] };
}

export interface Results<Item> {
  results: Item[];
  totalNumberOfResults: number;
}

/** Anything that a route has created or found. */
export interface Identified {
  id: string;
}

export interface SynapseEntity extends Identified {
  name: string;
  etag: string;
  versionNumber?: number;
}

export interface FileHandle {
  concreteType: string;
  fileName: string;
  contentType?: string;
  contentSize?: number;
  externalURL?: string;
}

export interface Annotation {
  type: "STRING" | "DOUBLE" | "LONG" | "TIMESTAMP_MS" | "BOOLEAN";
  value: string[];
}

export interface Annotations {
  annotations: Record<string, Annotation>;
}

export interface EntityBundle {
  entity: SynapseEntity;
  annotations: Annotations;
  fileHandles: FileHandle[];
  restrictionInformation: { hasUnmetAccessRequirement: boolean };
}

export interface Validation {
  isValid: boolean;
  schema$id: string;
  allValidationMessages?: string[];
}

export interface Requirement {
  id: number;
  versionNumber: number;
  concreteType: string;
  name?: string;
  description?: string;
  termsOfUse?: string;
}

export interface Limit {
  limitType: "TOTAL" | "DAILY" | "WEEKLY" | "MONTHLY";
  maximumSubmissions: number;
  left: number;
  resetsOn?: string;
}

export interface Quota {
  limits: Limit[];
  roundStart?: string;
}

interface Eligibility {
  isEligible: boolean;
  /** Absent if the queue has no challenge. */
  isRegistered?: boolean;
  isQuotaFilled: boolean;
}

export interface TeamEligibility {
  teamEligibility: Eligibility;
  membersEligibility: (Eligibility & { principalId: number; hasConflictingSubmission: boolean })[];
  eligibilityStateHash: number;
}

export interface Exercise {
  page_url: string;
}

export interface IntakeReport {
  dryRun: boolean;
  shape: string;
  columns: { heading: string; takenFor: string }[];
  assessments: { name: string }[];
  rubric: { name: string } | null;
  /** How many of each kind of thing, by the kind's name in the plural. */
  added: Record<string, number>;
  emptyAnswers: number;
  filledAnswers: number;
  unchangedAnswers: number;
  remarks: string[];
}

/** The `Metadata` of the content that moderation generates for a task. */
export interface ModerationMetadata {
  scores: {
    score: number | null;
    comments: string | null;
    dimensions: { order: number; score: number | null; comment: string | null }[];
  };
}
